openapi: 3.1.0
info: {title: The operation of the property tests, version: "1"}
components:
  securitySchemes:
    key: {type: apiKey, in: header, name: x-app-key}
    unsent: {type: apiKey, in: header, name: x-unsent}
paths:
  /item:
    put:
      operationId: item
      security: [{unsent: []}, {key: [member]}]
      parameters:
        - {name: size, in: query, schema: {type: integer, maximum: 9}}
        - {name: x-size, in: header, schema: {type: integer, maximum: 9}}
      requestBody:
        content:
          application/json:
            schema: {properties: {more: {not: {const: 15}}}}
