type: integer
