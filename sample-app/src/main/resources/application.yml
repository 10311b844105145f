# The demo. Start with --spring.config.location=file:gateway.yml for a plain gateway.
sample:
  demo: true
  backend: http://127.0.0.1:9  # replaced once the demo's backend has a port

server:
  address: 127.0.0.1  # the keys below are no secret

management:
  endpoints:
    web:
      exposure:
        include: [health, metrics, prometheus, stoma]

stoma:
  edition: 2
  name: sample
  policies:
    - request-log
  upstreams:
    backend: ${sample.backend}
  definitions:
    partner:
      type: api-key-auth
      identity-header: x-user
      keys:
        - {name: admin, key: demo-admin-key, roles: [admin]}
        - {name: reader, key: demo-reader-key}
    customer:
      type: oauth2
      tokens:
        - {name: ann, token: demo-customer-token}
  plans:
    free: {rate: {max: 5, window: 1s}, quota: {max: 20, per: day}}
    gold: {rate: {max: 200, window: 1s}, quota: {max: 100000, per: month}}
  consumers:
    acme: {plan: gold, roles: [partner], keys: [demo-acme-key]}
    hobbyist: {plan: free, keys: [demo-hobbyist-key]}
  routes:
    console:  # what is created here is kept in ./stoma-data
      path: /_stoma/**
      without: [request-log]
      policies:
        - partner
        - type: admin-api
          write-roles: [admin]
          allowed-upstreams: ["${sample.backend}"]  # a stored route says "upstream: backend"
    products:
      path: /products/**
      policies:
        - {type: api-key-auth, consumers: true, identity-header: x-user}
        - plan
      upstream: backend
    users:
      path: /api/users/**
      upstream:
        url: ${sample.backend}
        strip-prefix: /api
    limited:
      path: /limited
      policies:
        - type: rate-limit
          algorithm: token-bucket
          max: 3
          window: 1m
      upstream: backend
    admin:
      path: /admin/**
      policies:
        - partner
        - type: rbac
          roles: [admin]
      upstream: backend
    readings:
      path: /readings/**
      policies:
        - type: any-of
          policies:
            - partner
            - {type: device-auth, secrets: {meter-7: demo-device-secret}}  # the application's own
      upstream: backend
    pets:  # routed, authenticated, validated and mocked by its document
      path: /petshop
      openapi:
        document: classpath:pets.yaml
        mock: true
        security: {bearerAuth: customer}
      routes:
        deletePet:
          policies: [{type: rbac, roles: [admin]}]
    docs:
      path: /docs/**
      policies: [api-docs]
    profile:
      path: /profiles/{id}
      policies:
        - type: aggregate
          timeout: 2s
          parts:
            user: {upstream: backend, path: "/users/#{param('id')}"}
            orders: {upstream: backend, path: "/users/#{param('id')}/orders", select: path, required: false}
            audit: {upstream: backend, path: "/audit/#{part('user').method}", select: path}
