openapi: 3.1.0
info:
  title: Stoma admin API
  version: "1"
  description: >-
    Every request needs the credential that the route of admin-api takes, and a change needs one of its write-roles. A body
    is JSON or YAML of up to 256KB. A query parameter that an operation does not list is refused, and so is a change that a
    browser sends for a page of another origin. Later releases may add fields to any answer.
servers:
  - {url: ., description: "Under the route's prefix, at api/"}
paths:
  /session:
    get:
      operationId: getSession
      tags: [Gateway]
      summary: Who the caller is, and whether they may write
      responses:
        "200":
          description: The caller.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        default: {$ref: "#/components/responses/Error"}
  /sign-in:
    get:
      operationId: signIn
      tags: [Gateway]
      summary: Sends a browser back to the console
      description: >-
        A browser that is sent here meets the route's authentication, such as a Basic prompt or oidc-login, and then returns
        to the console.
      responses:
        "303": {description: To the console.}
        default: {$ref: "#/components/responses/Error"}
  /status:
    get:
      operationId: getStatus
      tags: [Gateway]
      summary: What the gateway serves, and the state of its database
      responses:
        "200":
          description: The state.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        default: {$ref: "#/components/responses/Error"}
  /warnings:
    get:
      operationId: listWarnings
      tags: [Gateway]
      summary: Configuration that needs attention, errors first
      parameters:
        - {$ref: "#/components/parameters/q"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Page"
                properties: {items: {type: array, items: {$ref: "#/components/schemas/Warning"}}}
        default: {$ref: "#/components/responses/Error"}
  /policies:
    get:
      operationId: listPolicies
      tags: [Gateway]
      summary: The names that a stored route can use
      responses:
        "200":
          description: The names.
          content: {application/json: {schema: {$ref: "#/components/schemas/Policies"}}}
        default: {$ref: "#/components/responses/Error"}
  /routes:
    get:
      operationId: listRoutes
      tags: [Routes]
      summary: The routes of all sources, by id
      description: >-
        A scope is listed as the routes inside it. The search covers ids, paths, hosts, methods, policy names, upstreams and
        the status.
      parameters:
        - {$ref: "#/components/parameters/q"}
        - {$ref: "#/components/parameters/source"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Page"
                properties: {items: {type: array, items: {$ref: "#/components/schemas/RouteSummary"}}}
        default: {$ref: "#/components/responses/Error"}
  "/routes/{id}":
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getRoute
      tags: [Routes]
      summary: The route as a file would hold it
      description: >-
        A stored route that was sent as YAML comes back as that text, comments included. In a declared route, whatever may
        be secret is shown as [REDACTED]. The id is the "document" of a listed route.
      responses:
        "200":
          description: The route, as YAML if Accept asks for that.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            X-Stoma-Source: {schema: {$ref: "#/components/schemas/Source"}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Route"}}
            application/yaml: {schema: {$ref: "#/components/schemas/Route"}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: putRoute
      tags: [Routes]
      summary: Stores the route, and serves it
      description: >-
        The answer is 201 if the route is new, and 200 otherwise and after a dry run. It is checked together with the whole
        configuration.
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/If-None-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Route"}}
          application/yaml: {schema: {$ref: "#/components/schemas/Route"}}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        "201": {$ref: "#/components/responses/Written"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteRoute
      tags: [Routes]
      summary: Deletes the stored route
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      responses:
        "204": {description: Done.}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/routes/{id}/chain":
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      operationId: getRouteChain
      tags: [Routes]
      summary: A listed route with all that it inherits, and its policies in running order
      responses:
        "200":
          description: The route.
          content: {application/json: {schema: {$ref: "#/components/schemas/RouteChain"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
  /explain:
    get:
      operationId: explain
      tags: [Routes]
      summary: Which route a request would get, why no other, and which policies would run
      parameters:
        - {name: path, in: query, description: "The path, with any query.", schema: {type: string}, required: true}
        - {name: method, in: query, description: "GET by default.", schema: {type: string}}
        - {name: host, in: query, description: "localhost by default.", schema: {type: string}}
        - {name: ip, in: query, description: "The client's address, 127.0.0.1 by default.", schema: {type: string}}
        - {name: header, in: query, description: "Each as Name:value.", schema: {type: array, items: {type: string}}}
        - {name: listener, in: query, description: "main by default.", schema: {enum: [main, management]}}
      responses:
        "200":
          description: The explanation. No upstream is called.
          content: {application/json: {schema: {$ref: "#/components/schemas/Explanation"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
  /consumers:
    get:
      operationId: listConsumers
      tags: [Consumers]
      summary: The consumers of all sources, by name
      description: >-
        The search covers names, plans, roles and the ids of keys.
      parameters:
        - {$ref: "#/components/parameters/q"}
        - {$ref: "#/components/parameters/source"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/limit"}
        - {name: plan, in: query, description: "Only those on this plan.", schema: {type: string}}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Page"
                properties: {items: {type: array, items: {$ref: "#/components/schemas/ConsumerSummary"}}}
        default: {$ref: "#/components/responses/Error"}
  "/consumers/{name}":
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: getConsumer
      tags: [Consumers]
      summary: The consumer as a file would hold it
      description: >-
        Keys are listed by id, with neither the key nor its digest.
      responses:
        "200":
          description: The consumer, as YAML if Accept asks for that.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            X-Stoma-Source: {schema: {$ref: "#/components/schemas/Source"}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Consumer"}}
            application/yaml: {schema: {$ref: "#/components/schemas/Consumer"}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: putConsumer
      tags: [Consumers]
      summary: Stores the consumer, and serves it
      description: >-
        The answer is 201 if the consumer is new, and 200 otherwise and after a dry run. Without "keys", the consumer keeps
        its keys. With it, an entry that has only an id keeps that key, and any key that is not listed is revoked.
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/If-None-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Consumer"}}
          application/yaml: {schema: {$ref: "#/components/schemas/Consumer"}}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        "201": {$ref: "#/components/responses/Written"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteConsumer
      tags: [Consumers]
      summary: Deletes the stored consumer
      description: >-
        Its keys are revoked for good.
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      responses:
        "204": {description: Done.}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/consumers/{name}/keys":
    parameters: [{$ref: "#/components/parameters/name"}]
    post:
      operationId: issueKey
      tags: [Consumers]
      summary: Issues a key
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
      requestBody:
        required: false
        content:
          application/json: {schema: {$ref: "#/components/schemas/KeyRequest"}}
          application/yaml: {schema: {$ref: "#/components/schemas/KeyRequest"}}
      responses:
        "201":
          description: The key, which is shown this once.
          content: {application/json: {schema: {$ref: "#/components/schemas/IssuedKey"}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/consumers/{name}/keys/{id}":
    parameters: [{$ref: "#/components/parameters/name"}, {$ref: "#/components/parameters/id"}]
    delete:
      operationId: revokeKey
      tags: [Consumers]
      summary: Revokes a key
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      responses:
        "204": {description: Done.}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/consumers/{name}/usage":
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: getUsage
      tags: [Consumers]
      summary: What the consumer has used, and what is left
      responses:
        "200":
          description: The counts.
          content: {application/json: {schema: {$ref: "#/components/schemas/Usage"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
  /plans:
    get:
      operationId: listPlans
      tags: [Plans]
      summary: The plans of all sources, by name
      parameters:
        - {$ref: "#/components/parameters/q"}
        - {$ref: "#/components/parameters/source"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Page"
                properties: {items: {type: array, items: {$ref: "#/components/schemas/PlanSummary"}}}
        default: {$ref: "#/components/responses/Error"}
  "/plans/{name}":
    parameters: [{$ref: "#/components/parameters/name"}]
    get:
      operationId: getPlan
      tags: [Plans]
      summary: The plan as a file would hold it
      responses:
        "200":
          description: The plan, as YAML if Accept asks for that.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            X-Stoma-Source: {schema: {$ref: "#/components/schemas/Source"}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Plan"}}
            application/yaml: {schema: {$ref: "#/components/schemas/Plan"}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: putPlan
      tags: [Plans]
      summary: Stores the plan, and serves it
      description: >-
        The answer is 201 if the plan is new, and 200 otherwise and after a dry run. What its consumers have used still
        counts.
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/If-None-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Plan"}}
          application/yaml: {schema: {$ref: "#/components/schemas/Plan"}}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        "201": {$ref: "#/components/responses/Written"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deletePlan
      tags: [Plans]
      summary: Deletes the stored plan
      description: >-
        A plan that has consumers cannot be deleted.
      parameters:
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      responses:
        "204": {description: Done.}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  /revisions:
    get:
      operationId: listRevisions
      tags: [History]
      summary: Who changed what and when, newest first
      parameters:
        - {name: kind, in: query, description: "Only changes to this kind.", schema: {$ref: "#/components/schemas/Kind"}}
        - {name: name, in: query, description: "Only changes to this name or id.", schema: {type: string}}
        - {name: before, in: query, description: "Only revisions below this number.", schema: {type: integer}}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200":
          description: One page.
          content: {application/json: {schema: {$ref: "#/components/schemas/Revisions"}}}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/revisions/{n}":
    parameters: [{$ref: "#/components/parameters/n"}]
    get:
      operationId: getRevision
      tags: [History]
      summary: One change, with the text before and after it
      responses:
        "200":
          description: The revision.
          content: {application/json: {schema: {$ref: "#/components/schemas/RevisionDetail"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  "/revisions/{n}/restore":
    parameters: [{$ref: "#/components/parameters/n"}]
    post:
      operationId: restoreRevision
      tags: [History]
      summary: Puts a route, a consumer or a plan back as this revision left it
      description: >-
        This is a new change, checked like any other. A consumer keeps the keys that it has now, so no revoked key comes
        back.
      parameters:
        - {name: undo, in: query, description: "Puts it back as the revision found it instead.", schema: {type: boolean}}
        - {$ref: "#/components/parameters/If-Match"}
        - {$ref: "#/components/parameters/dry-run"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Faulty"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  /export:
    get:
      operationId: export
      tags: [History]
      summary: Everything stored, as YAML that a gateway can import
      responses:
        "200":
          description: The file. It holds the digests of keys, so only a caller who may write gets it.
          content: {application/yaml: {schema: {type: object}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  /traffic:
    get:
      operationId: getTraffic
      tags: [State]
      summary: This gateway's requests over the last 15 minutes
      description: >-
        Requests that match no route, and those of the admin API, are not counted. Times are until the response's headers.
      parameters:
        - {name: route, in: query, description: "Only this route, by the minute and without percentiles.", schema: {type: string}}
      responses:
        "200":
          description: The figures.
          content: {application/json: {schema: {$ref: "#/components/schemas/Traffic"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
  /upstreams:
    get:
      operationId: listUpstreams
      tags: [State]
      summary: Each upstream address's health, the worst first
      parameters:
        - {$ref: "#/components/parameters/q"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Page"
                properties: {items: {type: array, items: {$ref: "#/components/schemas/Address"}}}
        default: {$ref: "#/components/responses/Error"}
  /circuits:
    get:
      operationId: listCircuits
      tags: [State]
      summary: Every circuit, by name
      responses:
        "200":
          description: The circuits.
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Circuit"}}}}
        default: {$ref: "#/components/responses/Error"}
  "/circuits/{name}":
    parameters: [{$ref: "#/components/parameters/name"}]
    delete:
      operationId: resetCircuit
      tags: [State]
      summary: Closes a circuit and clears its counts
      responses:
        "204": {description: Done.}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
  /cache:
    delete:
      operationId: purgeCache
      tags: [State]
      summary: Purges the cached responses that fit every parameter
      parameters:
        - {name: route, in: query, description: "A route's id.", schema: {type: string}}
        - {name: key, in: query, description: "A cache key.", schema: {type: string}}
        - {name: glob, in: query, description: "A pattern for keys.", schema: {type: string}}
        - {name: tag, in: query, description: "A tag that the upstream gave.", schema: {type: string}}
        - {name: all, in: query, description: "Needed if there is no other parameter.", schema: {type: boolean}}
      responses:
        "200":
          description: How many were purged.
          content: {application/json: {schema: {required: [purged], properties: {purged: {type: integer}}}}}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Error"}
  /openapi.json:
    get:
      operationId: getDescription
      tags: [Gateway]
      summary: This description
      responses:
        "200":
          description: The description.
          content: {application/json: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Error"}
components:
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    name: {name: name, in: path, required: true, schema: {type: string}}
    n: {name: n, in: path, required: true, schema: {type: integer}}
    q: {name: q, in: query, description: "Words that must all occur, in any case.", schema: {type: string, maxLength: 200}}
    source: {name: source, in: query, schema: {$ref: "#/components/schemas/Source"}}
    offset: {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
    dry-run: {name: dry-run, in: query, description: Only checks the change., schema: {type: boolean}}
    If-Match: {name: If-Match, in: header, description: The ETag that was read., schema: {type: string}}
    If-None-Match: {name: If-None-Match, in: header, description: Refuses to replace what exists., schema: {const: "*"}}
  headers:
    ETag: {description: "The revision in quotes, for what is stored.", schema: {type: string}}
  responses:
    Written:
      description: The change is committed, and this gateway serves it.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
      content: {application/json: {schema: {$ref: "#/components/schemas/Written"}}}
    Forbidden:
      description: The caller may not write, or the request came from a page of another origin.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    NotFound:
      description: There is no such thing.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Conflict:
      description: A file or a bean declares it (read_only), or no more can be stored (limit_reached).
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    PreconditionFailed:
      description: If-Match or If-None-Match does not hold.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Faulty:
      description: The details list every fault. Nothing was stored.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Unavailable:
      description: The database or the store is away.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Error:
      description: Any other refusal, such as 400 for a malformed request, 401, 413 or 415.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
  schemas:
    Source:
      description: Where something is declared. Only what is stored can be changed, and a policy can serve paths of its own.
      enum: [file, bean, route-source, discovery, policy, stored]
    Kind:
      enum: [route, consumer, plan]
    Page:
      type: object
      required: [total, offset, limit, items]
      properties:
        total: {type: integer, description: "How many fit, on all pages."}
        offset: {type: integer}
        limit: {type: integer}
        items: {type: array}
    Error:
      description: >-
        The gateway's own error. With stoma.errors.format set to problem, it has the fields of RFC 9457 in place of message
        and statusCode.
      type: object
      required: [error]
      properties:
        error: {type: string, description: "A stable code."}
        message: {type: string}
        statusCode: {type: integer}
        requestId: {type: string}
        details: {type: array, items: {$ref: "#/components/schemas/LocatedFault"}}
    Fault:
      type: object
      required: [route, policy, option, location, message]
      properties:
        route: {type: [string, "null"]}
        policy: {type: [string, "null"]}
        option: {type: [string, "null"], description: "As YAML spells it, such as keys[0].expires."}
        location: {type: [string, "null"], description: "The file and line, or the stored document."}
        message: {type: string, description: "What is wrong, and what to do."}
    LocatedFault:
      $ref: "#/components/schemas/Fault"
      required: [line]
      properties:
        line: {type: [integer, "null"], description: "The line of the request's YAML body, from 1. Null for JSON, or a fault elsewhere."}
    Warning:
      $ref: "#/components/schemas/Fault"
      required: [severity]
      properties:
        severity: {enum: [error, warning], description: "With an error, something is not served."}
    Session:
      type: object
      required: [name, roles, mayWrite, writable, gateway]
      properties:
        name: {type: string}
        roles: {type: array, items: {type: string}}
        mayWrite: {type: boolean}
        writable: {type: boolean, description: "Whether anyone may: admin-api has write-roles."}
        gateway: {type: string, description: "The value of stoma.name."}
    Status:
      type: object
      required: [name, edition, routeCount, consumerCount, planCount, allowedUpstreams, database]
      properties:
        name: {type: string}
        edition: {type: integer}
        routeCount: {type: integer}
        consumerCount: {type: integer}
        planCount: {type: integer}
        allowedUpstreams: {type: array, items: {type: string}}
        database: {oneOf: [{$ref: "#/components/schemas/Database"}, {type: "null"}]}
    Database:
      type: object
      required: [kind, available, revision]
      properties:
        kind: {enum: [h2, postgresql]}
        available: {type: boolean}
        revision: {type: integer, description: "The last one that this gateway serves."}
    Policies:
      type: object
      required: [types, definitions, upstreams]
      properties:
        types: {type: array, items: {$ref: "#/components/schemas/PolicyType"}}
        definitions: {type: array, items: {type: string}, description: "Definitions and policy beans."}
        upstreams: {type: array, items: {type: string}, description: "The entries of stoma.upstreams."}
    PolicyType:
      type: object
      required: [type, priority]
      properties:
        type: {type: string}
        priority: {type: integer}
    Route:
      description: What stoma.routes.<id> holds in a file, as the manual and stoma.schema.json describe it.
      type: object
    RouteSummary:
      type: object
      required: [id, paths, methods, hosts, upstream, policyNames, source, status, document, location, listener]
      properties:
        id: {type: string}
        paths: {type: array, items: {type: string}, description: "The full patterns. Empty if the route is not served."}
        methods: {type: array, items: {type: string}, description: "Empty for all."}
        hosts: {type: array, items: {type: string}, description: "Empty for all."}
        upstream: {type: string, description: "In a few words, or none."}
        policyNames: {type: array, items: {type: string}, description: "In running order."}
        source: {$ref: "#/components/schemas/Source"}
        status: {enum: [serving, disabled, faulty], description: "A faulty route answers 503, or with no paths is not served."}
        document: {type: [string, "null"], description: "The id under which to read it. Inside a stored scope, that of the scope."}
        location: {type: [string, "null"], description: "The file and line, or the bean."}
        listener: {enum: [main, management, null]}
    RouteChain:
      $ref: "#/components/schemas/RouteSummary"
      required: [when, metadata, policies, upstreamMs, faults]
      properties:
        when: {type: [string, "null"]}
        metadata: {description: "With what may be secret hidden."}
        policies: {type: array, items: {$ref: "#/components/schemas/ChainPolicy"}}
        upstreamMs: {type: [number, "null"], description: "The upstream's recent time."}
        faults: {type: array, items: {$ref: "#/components/schemas/Fault"}}
    PolicyUse:
      type: object
      required: [name, type, priority, source, when, skip]
      properties:
        name: {type: string}
        type: {type: string}
        priority: {type: integer}
        source: {enum: [global, scope, route], description: "Where it is listed."}
        when: {type: [string, "null"]}
        skip: {type: [string, "null"]}
    ChainPolicy:
      $ref: "#/components/schemas/PolicyUse"
      required: [options, definition, location, ownMs]
      properties:
        options: {type: object, description: "As they take effect, with what may be secret hidden."}
        definition: {type: [string, "null"], description: "The definition or bean that it names."}
        location: {type: [string, "null"], description: "Where its options are written."}
        ownMs: {type: [number, "null"], description: "Its recent time without what runs inside it, from one request a second."}
    Explanation:
      type: object
      required: [route, rejected]
      properties:
        route: {type: [string, "null"], description: "Null if no route takes the request, or it is refused."}
        url: {type: string, description: "As the client would address it."}
        path: {type: string, description: "The pattern that matched."}
        params: {type: object}
        policies: {type: array, items: {$ref: "#/components/schemas/ExplainedPolicy"}}
        upstream: {type: [string, "null"], description: "Where the request would go."}
        status: {type: integer, description: "Without a route."}
        error: {type: string}
        message: {type: string}
        rejected: {type: array, items: {$ref: "#/components/schemas/RejectedRoute"}, description: "The other routes whose path fits."}
    ExplainedPolicy:
      $ref: "#/components/schemas/PolicyUse"
      required: [outcome, reason]
      properties:
        outcome: {enum: [runs, skipped, unknown]}
        reason: {type: [string, "null"]}
    RejectedRoute:
      type: object
      required: [route, path, reason]
      properties:
        route: {type: string}
        path: {type: string}
        reason: {type: string}
    Consumer:
      type: object
      properties:
        plan: {type: string}
        roles: {type: array, items: {type: string}}
        metadata: {description: "Values that policies read as claims."}
        enabled: {type: boolean}
        keys: {type: array, items: {$ref: "#/components/schemas/Key"}}
        subjects: {type: array, items: {$ref: "#/components/schemas/Subject"}}
    Key:
      description: In a request, a key may also be given as text alone.
      type: [object, string]
      properties:
        id: {type: string}
        key: {type: string, description: "Never in an answer."}
        sha256: {type: string, description: "Never in an answer."}
        created: {type: string, format: date-time}
        expires: {type: string, format: date-time}
    Subject:
      type: object
      properties:
        issuer: {type: string}
        subject: {type: string}
        certificate: {type: string, description: "A SHA-256 fingerprint, in place of the other two."}
    ConsumerSummary:
      type: object
      required: [name, source, plan, roles, enabled, keyCount, expiredKeyCount, quota]
      properties:
        name: {type: string}
        source: {$ref: "#/components/schemas/Source"}
        plan: {type: [string, "null"]}
        roles: {type: array, items: {type: string}}
        enabled: {type: boolean}
        keyCount: {type: integer}
        expiredKeyCount: {type: integer, description: How many of those keys have expired.}
        quota: {oneOf: [{$ref: "#/components/schemas/QuotaUse"}, {type: "null"}]}
    KeyRequest:
      type: object
      properties:
        expires: {type: string, description: "A date, or a time with its offset."}
    IssuedKey:
      type: object
      required: [id, key, created, expires]
      properties:
        id: {type: string}
        key: {type: string}
        created: {type: string, format: date-time}
        expires: {type: [string, "null"], format: date-time}
    Usage:
      type: object
      required: [consumer, plan, rate, quota, used]
      properties:
        consumer: {type: string}
        plan: {type: [string, "null"]}
        rate: {oneOf: [{$ref: "#/components/schemas/Rate"}, {type: "null"}]}
        quota: {oneOf: [{$ref: "#/components/schemas/QuotaUse"}, {type: "null"}]}
        used: {$ref: "#/components/schemas/PeriodCounts"}
    PeriodCounts:
      description: The requests of the present calendar periods, whichever the plan limits.
      type: object
      required: [hour, day, month]
      properties:
        hour: {type: integer}
        day: {type: integer}
        month: {type: integer}
    Rate:
      type: object
      required: [max]
      properties:
        max: {type: integer}
        window: {type: string, description: "Such as 1s or 5m."}
    Quota:
      type: object
      required: [max, per]
      properties:
        max: {type: integer}
        per: {enum: [hour, day, month]}
        zone: {type: string}
    QuotaUse:
      $ref: "#/components/schemas/Quota"
      required: [used, remaining, resets]
      properties:
        used: {type: integer}
        remaining: {type: integer}
        resets: {type: string, format: date-time}
    Plan:
      type: object
      properties:
        rate: {$ref: "#/components/schemas/Rate"}
        quota: {$ref: "#/components/schemas/Quota"}
        routes: {type: array, items: {type: string}, description: "Ids of routes and scopes. All if left out."}
    PlanSummary:
      type: object
      required: [name, source, rate, quota, routes, consumerCount]
      properties:
        name: {type: string}
        source: {$ref: "#/components/schemas/Source"}
        rate: {oneOf: [{$ref: "#/components/schemas/Rate"}, {type: "null"}]}
        quota: {oneOf: [{$ref: "#/components/schemas/Quota"}, {type: "null"}]}
        routes: {type: [array, "null"], items: {type: string}, description: "Null for all."}
        consumerCount: {type: integer}
    Written:
      type: object
      required: [kind, name, revision, existed, warnings]
      properties:
        kind: {$ref: "#/components/schemas/Kind"}
        name: {type: string}
        revision: {type: [integer, "null"], description: "Null after a dry run."}
        existed: {type: boolean, description: "Whether it was stored before."}
        warnings: {type: array, items: {$ref: "#/components/schemas/LocatedFault"}}
    Revisions:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Revision"}}
        next: {type: [integer, "null"], description: "The 'before' of the next page, or null on the last."}
    Revision:
      type: object
      required: [revision, time, actor, action, kind, name, detail]
      properties:
        revision: {type: integer}
        time: {type: string, format: date-time}
        actor: {type: string}
        action: {enum: [create, update, delete, issue-key, revoke-key, restore, undo]}
        kind: {$ref: "#/components/schemas/Kind"}
        name: {type: string}
        detail: {type: [string, "null"], description: "The key's id, or the revision that was restored or undone."}
    RevisionDetail:
      $ref: "#/components/schemas/Revision"
      required: [before, after]
      properties:
        before: {type: [string, "null"], description: "YAML, or null if it did not exist."}
        after: {type: [string, "null"], description: "YAML, or null if it was deleted."}
    Traffic:
      type: object
      required: [now, stepSeconds, total, series, busiest, failing]
      properties:
        now: {type: string, format: date-time}
        stepSeconds: {type: integer}
        total: {$ref: "#/components/schemas/TotalFigures"}
        series: {$ref: "#/components/schemas/Series"}
        busiest: {type: array, items: {$ref: "#/components/schemas/RouteFigures"}, description: "Up to ten routes, by requests."}
        failing: {type: array, items: {$ref: "#/components/schemas/RouteFigures"}, description: "Up to ten routes, by server errors."}
    Figures:
      type: object
      required: [requests, clientErrors, serverErrors, meanMs]
      properties:
        requests: {type: integer}
        clientErrors: {type: integer, description: "Statuses from 400 to 499, which is also that of a client who left."}
        serverErrors: {type: integer}
        meanMs: {type: [number, "null"]}
    TotalFigures:
      description: Percentiles are correct to an eighth of their value.
      $ref: "#/components/schemas/Figures"
      required: [p50Ms, p95Ms, p99Ms]
      properties:
        p50Ms: {type: [number, "null"]}
        p95Ms: {type: [number, "null"]}
        p99Ms: {type: [number, "null"]}
    RouteFigures:
      $ref: "#/components/schemas/Figures"
      required: [route]
      properties:
        route: {type: string}
    Series:
      description: A list for each figure, oldest step first. The last step is still under way.
      type: object
      required: [time, requests, clientErrors, serverErrors, meanMs, p50Ms, p95Ms, p99Ms]
      properties:
        time: {type: array, items: {type: integer}, description: "The start of each step, in seconds since 1970."}
        requests: {type: array, items: {type: integer}}
        clientErrors: {type: array, items: {type: integer}}
        serverErrors: {type: array, items: {type: integer}}
        meanMs: {type: array, items: {type: [number, "null"]}}
        p50Ms: {type: array, items: {type: [number, "null"]}}
        p95Ms: {type: array, items: {type: [number, "null"]}}
        p99Ms: {type: array, items: {type: [number, "null"]}}
    Address:
      type: object
      required: [address, state, routeCount, routes]
      properties:
        address: {type: string}
        state: {enum: [up, unreachable, unhealthy], description: "The last attempt to connect failed, or it fails its health check."}
        routeCount: {type: integer}
        routes: {type: array, items: {type: string}, description: "The first twenty."}
    Circuit:
      type: object
      required: [name, routes, key, state, failures, openUntil, shared]
      properties:
        name: {type: string}
        routes: {type: array, items: {type: string}}
        key: {type: [string, "null"]}
        state: {enum: [closed, open, half-open]}
        failures: {type: integer}
        openUntil: {type: [string, "null"], format: date-time}
        shared: {type: boolean}
