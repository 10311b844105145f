server:
  address: 127.0.0.1
  port: 0
  http2.enabled: true
spring:
  main.banner-mode: "off"
  webflux.hiddenmethod.filter.enabled: true
  ssl.bundle.jks.local:
    keystore: {location: "file:local.p12", password: consumer}
    truststore: {location: "file:local.p12", password: consumer}
resilience4j.retry.instances.twice: {max-attempts: 2, wait-duration: 10ms}
secret: a-secret-of-at-least-thirty-two-bytes

stoma:
  trusted-proxies: [127.0.0.1]
  debug-headers: {enabled: true, condition: "ipIn('127.0.0.0/8')"}
  policies:
    - {type: request-log, log-request-body: true, log-response-body: true}
    - {type: server-timing, visibility: always}
  definitions:
    stamp: {type: request-transform, set-headers: {x-defined: in yaml}}
  upstreams:
    backend: ${backend.url}
  routes:
    greeted: {path: /greeted, policies: [{type: greeting, words: {sv: [hej]}}], upstream: backend}
    site:
      path: /site/**
      policies:
        - secure-headers
        - {type: compress, min-size: 0}
        - {type: static, location: "classpath:site", strip-prefix: /site, fallback: index.html}
    moved:
      path: /moved
      policies: [{type: redirect, to: /site/, keep-query: true}]
    plain: {path: /plain/**, upstream: backend}
    stamped: {path: /stamped, upstream: {url: "${backend.url}", filters: [stamping]}}
    own-client: {path: /own-client, upstream: {url: "${backend.url}", web-client: ownClient, filters: [stamping]}}
    h2c: {path: /h2c/**, upstream: {url: "${backend.url}", protocol: h2c}}
    tls: {path: /tls/**, upstream: {url: "${backend.tls-url}", ssl-bundle: local}}
    h2: {path: /h2/**, upstream: {url: "${backend.tls-url}", ssl-bundle: local, protocol: h2}}
    pool:
      path: /pool/**
      upstream: {urls: ["${backend.url}", "${backend.url}/second"], health-check: {path: /health}}
    local:
      path: /local/**
      policies: [{type: request-transform, set-headers: {x-name: ann}}]
      upstream: {local: true}
    service: {path: /service/**, upstream: {service: orders, strip-prefix: /service}}
    health:
      path: /health
      policies: [{type: health, upstream-probes: ["${backend.url}/health"]}]
    mint:
      path: /mint
      policies:
        - {type: generate-jwt, algorithm: HS256, secret: "${secret}", claims: {sub: ann, roles: [staff]}}
      upstream: backend
    jwt:
      path: /jwt
      policies:
        - {type: jwt-auth, secret: "${secret}", forward-claims: {sub: x-user}}
        - {type: rbac, roles: [staff]}
      upstream: backend
    password:
      path: /password
      policies:
        - type: basic-auth
          users: [{name: ann, password: "{noop}open"}]
      upstream: backend
    introspection:
      path: /introspection
      policies: [{type: oauth2, introspection-url: "${backend.url}/introspect"}]
      upstream: backend
    signed:
      path: /signed
      policies: [{type: generate-http-signature, key-id: one, algorithm: hmac-sha256, secret: "${secret}"}]
      upstream: backend
    limited:
      path: /limited
      policies: [{type: rate-limit, max: 1, window: 1h, key: "#{query('key')}", on-store-error: deny}]
      upstream: backend
    cached:
      path: /cached
      policies: [cache]
      upstream: backend
    guarded:
      path: /guarded/**
      policies:
        - {type: ip-filter, allow: [127.0.0.0/8]}
        - {type: geo-ip-filter, deny: [AQ]}
        - {type: request-limit, max-size: 1KB}
        - {type: json-threat-protection, max-depth: 2}
        - {type: regex-threat-protection, patterns: [{regex: forbidden, targets: [body]}]}
        - {type: http-callout, url: "${backend.url}/introspect", set-headers: {x-user: "#{json('sub')}"}}
        - {type: traffic-shadow, target: "${backend.url}"}
        - {type: resource-filter, mode: deny, fields: [method]}
      upstream: backend
    edited:
      path: /edited
      policies:
        - cors
        - {type: json-validation, schema: '{"required": ["name"]}'}
        - {type: assign-content, response: {added: "#{method}"}}
      upstream: backend
    items:
      path: /items
      policies: [{type: json-stream, keep: "item.id > 1"}]
      upstream: backend
    retried:
      path: /retried/**
      policies: [circuit-breaker, bulkhead, timeout, {type: retry, instance: twice}]
      upstream: backend
    fallback:
      path: /fallback/**
      policies: [{type: fallback, status: 200, body: spare}]
      upstream: backend
