# Both versions run on this file, so it can use only what the release has.
spring.data.redis: {host: 127.0.0.1, port: "${redis.port}"}
management:
  endpoints.web.exposure.include: stoma
  endpoint.stoma.access: unrestricted

stoma:
  name: shop
  store: redis
  upstreams:
    backend: ${backend}
  routes:
    fixed-window:
      path: /fixed-window
      policies: [{type: rate-limit, max: 10, window: 24h, key: "#{query('key')}"}]
      upstream: backend
    token-bucket:
      path: /token-bucket
      policies: [{type: rate-limit, max: 10, window: 24h, key: "#{query('key')}", algorithm: token-bucket}]
      upstream: backend
    cached:
      path: /cached/**
      policies: [cache]
      upstream: backend
    routed:
      path: /routed
      policies:
        - type: dynamic-routing
          rules: [{name: beta, condition: "header('x-track') == 'beta'", target: "${backend}/beta"}]
        - cache
      upstream: backend
    circuit:
      path: /circuit
      policies: [{type: circuit-breaker, failure-threshold: 1, reset-timeout: 1h}]
      upstream: backend
    signed:
      path: /signed
      policies:
        - type: verify-http-signature
          require-nonce: true
          required-components: ["@path"]
          max-age: 1h
          keys: [{key-id: one, algorithm: hmac-sha256, secret: "${secret}"}]
      upstream: backend
