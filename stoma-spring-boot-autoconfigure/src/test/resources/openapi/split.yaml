openapi: 3.1.0
info: {title: A document in two files, version: "1"}
paths:
  /a:
    get:
      parameters: [{name: n, in: query, schema: {$ref: ../openapi/number.yaml}}]
components:
  schemas:
    Number: {$ref: number.yaml}
    Words: {type: array, items: {type: string}}
    Anything: {}
    Either: {type: [integer, array, object, "null"]}
    Tree:
      properties:
        n: {$ref: number.yaml}
        list: {type: array, items: {$ref: "#/components/schemas/Tree"}}
      additionalProperties: {type: boolean}
