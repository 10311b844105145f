openapi: 3.1.0
info: {title: Soak, version: "1"}
paths:
  /{key}:
    parameters:
      - {name: key, in: path, required: true, schema: {type: string}}
      - {name: size, in: query, required: true, schema: {type: integer}}
    post:
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [id]}
      responses:
        "200": {description: The body}
