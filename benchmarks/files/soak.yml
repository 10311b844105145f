server.http2.enabled: true
# Past ten a second, the cause of a failed call is logged at this level.
logging.level.dev.stoma.internal.proxy: debug
stoma:
  store: redis
  watch: true
  trusted-proxies: [127.0.0.1]
  max-buffered: 16MB
  body-timeout: 5s
  send-timeout: 5s
  # Short, so that a pause empties the pools. A new limit makes a new pool at each reload.
  upstream-defaults: {max-idle-time: 1s, max-connections: @connections}
  policies:
    - {type: response-transform, set-headers: {x-version: "@version"}}
  upstreams:
    backend: "@backend"
  plans:
    large: {rate: {max: 100000, window: 1s}, quota: {max: 1000000000, per: day}}
  consumers:
    soak: {plan: large, keys: [a-key-for-the-soak]}
  routes:
    plain: {path: /plain/**, upstream: backend}
    "new@version": {path: "/new@version/**", policies: [circuit-breaker, bulkhead, retry], upstream: backend}
    logged:
      path: /logged/**
      policies:
        - {type: request-log, log-request-body: true, log-response-body: true, max-body-length: 64B}
        - {type: server-timing, visibility: always}
        - {type: bulkhead, max-concurrent-calls: @connections}
        - {type: timeout, duration: 60s, idle-timeout: 60s}
      upstream: backend
    # The gateway is its own HTTP/2 upstream, so it speaks both sides.
    h2:
      path: /h2/**
      upstream: {url: "@gateway/plain", protocol: h2c, strip-prefix: /h2}
    goaway: {path: /goaway/**, upstream: {url: "@nginx", protocol: h2c}}
    impatient: {path: /impatient/**, upstream: {url: "@backend", response-timeout: 1s}}
    deadline: {path: /deadline/**, policies: [{type: timeout, duration: 1s, idle-timeout: 1s}], upstream: backend}
    pool:
      path: /pool/**
      upstream: {urls: ["@backend", "@mortal"], balance: least-requests}
    retry: {path: /retry/**, policies: [{type: retry, base-delay: 5ms, budget: 1}], upstream: backend}
    fallback:
      path: /fallback/**
      policies: [{type: fallback, upstream: {url: "@backend", headers: {x-spare: "yes"}}}]
      upstream: backend
    breaker:
      path: /breaker/**
      policies: [{type: circuit-breaker, failure-threshold: 2, reset-timeout: 1s, key: "#{header('x-user')}"}]
      upstream: backend
    bulkhead: {path: /bulkhead/**, policies: [{type: bulkhead, max-concurrent-calls: 4}], upstream: backend}
    cache: {path: /cache/**, policies: [{type: cache, ttl: 2s, stale-while-revalidate: 2s}], upstream: backend}
    limit:
      path: /limit/**
      policies: [{type: rate-limit, max: 2, window: 2m, key: "#{header('x-user')}", on-store-error: deny}]
      upstream: backend
    json:
      path: /json/**
      policies:
        - {type: json-validation, schema: '{"required": ["id"]}'}
        - {type: assign-content, response: {seen: "#{requestId}"}}
      upstream: backend
    paid:
      path: /paid/**
      policies:
        - secure-headers
        - {type: api-key-auth, consumers: true}
        - plan
        - {type: traffic-split, targets: {own: {weight: 1}, other: {weight: 1, upstream: {url: "@nginx", protocol: h2c}}}}
      upstream: backend
    gzip: {path: /gzip/**, policies: [{type: compress, min-size: 0B}], upstream: backend}
    files: {path: /files/**, policies: [{type: static, location: site, strip-prefix: /files}]}
    described: {path: /described, openapi: {document: "@document"}, upstream: backend}
    screen:
      path: /screen/{key}
      policies:
        - {type: response-transform, name: key, set-headers: {x-key: "#{param('key')}"}}
        - type: aggregate
          parts:
            good: {upstream: backend, path: "/part/#{param('key')}?do=items&size=#{query('size')}"}
            bad: {upstream: backend, path: "/part/#{param('key')}?do=#{query('do')}&size=1000", required: false}
    items: {path: /items/**, policies: [{type: json-stream, remove: [secret]}], upstream: backend}
    digest:
      path: /digest/**
      policies:
        - {type: generate-http-signature, key-id: soak, algorithm: hmac-sha256, max-body-size: 16MB,
           secret: a-secret-of-at-least-thirty-two-bytes}
      upstream: backend
...
