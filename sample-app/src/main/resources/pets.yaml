openapi: 3.1.0
info:
  title: Pets
  version: "1"
  description: The gateway routes, authenticates, validates and mocks this API from this document alone.
servers:
  - url: http://pets:8080
paths:
  /pets:
    get:
      operationId: listPets
      summary: List the pets
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100}}
      responses:
        "200":
          description: The pets
          content:
            application/json:
              schema: {type: array, items: {$ref: "#/components/schemas/Pet"}}
              example: [{id: 1, name: Rex, tag: dog}, {id: 2, name: Tom, tag: null}]
    post:
      operationId: addPet
      summary: Add a pet
      security: [{bearerAuth: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Pet"}
      responses:
        "201":
          description: The new pet
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Pet"}
  /pets/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: integer}}
    get:
      operationId: getPet
      summary: Show a pet
      responses:
        "200":
          description: The pet
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Pet"}
    delete:
      operationId: deletePet
      summary: Remove a pet
      security: [{bearerAuth: []}]
      responses:
        "204": {description: It is gone}
components:
  securitySchemes:
    bearerAuth: {type: http, scheme: bearer, bearerFormat: JWT}
  schemas:
    Pet:
      type: object
      required: [id, name]
      properties:
        id: {type: integer, readOnly: true, examples: [1]}
        name: {type: string, minLength: 1, examples: [Rex]}
        tag: {type: [string, "null"], examples: [dog]}
