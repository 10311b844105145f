# Every predicate and filter that the converter knows. cases.py has the requests.
resilience4j.circuitbreaker.instances.small: {sliding-window-size: 2, minimum-number-of-calls: 2}
spring.cloud.gateway.server.webflux:
  default-filters:
    - AddRequestHeader=X-Order, default-1
    - AddRequestHeader=X-Order, default-2
    - AddResponseHeader=X-Default, sent
  httpclient: {connect-timeout: 2000, response-timeout: 2s}
  set-status.original-status-header-name: X-Was
  filter.local-response-cache.enabled: true
  global-filter.local-response-cache.enabled: false
  globalcors.cors-configurations:
    '[/cors/**]': {allowedOrigins: "https://shop.test", allowedMethods: [GET, POST], allowedHeaders: X-Id, exposedHeaders: ETag, maxAge: 60}
  routes:
    # Which route wins
    - id: books
      uri: ${A}/books
      predicates: ['Path=/books/**']
    - id: wide
      uri: ${A}
      predicates: ['Path=/first/**']
    - id: narrow
      uri: ${B}
      predicates: ['Path=/first/narrow']
    - id: listed-first
      uri: ${A}
      predicates: ['Path=/ordered/a']
    - id: ordered-first
      uri: ${B}
      predicates: ['Path=/ordered/**']
      order: -1
    - id: specific
      uri: ${B}
      predicates: ['Path=/specific/a']
    - id: general
      uri: ${A}
      predicates: ['Path=/specific/**']
    - id: off
      uri: ${A}
      predicates: ['Path=/off/**']
      enabled: false
    # Predicates
    - id: paths
      uri: ${A}
      predicates: ['Path=/paths/a/{id},/paths/b/*.png,/paths/n/{n:\d+}']
    - id: method
      uri: ${A}
      predicates: ['Path=/method/**', 'Method=GET,POST']
    - id: method-rest
      uri: ${B}
      predicates: ['Path=/method/**']
    - id: get-only
      uri: ${A}
      predicates: ['Path=/get-only/**', 'Method=GET']
    - id: host
      uri: ${A}
      predicates: ['Path=/host/**', 'Host=**.deep.test,*.one.test,{sub}.var.test,api.*.inner.test']
    - id: host-variable
      uri: ${A}
      predicates: ['Path=/host-variable/**', 'Host={sub}.var.test']
      filters:
        - AddRequestHeader=X-Sub, is-{sub}
    - id: host-port
      uri: ${A}
      predicates: ['Path=/host-port/**', 'Host=port.test:8443']
    - id: header
      uri: ${A}
      predicates: ['Path=/header/**', 'Header=X-Id, \d+']
    - id: header-present
      uri: ${A}
      predicates: ['Path=/header-present/**', 'Header=X-Id']
    - id: header-lookahead
      uri: ${A}
      predicates: ['Path=/header-lookahead/**', 'Header=X-Id, (?!no).*']
    - id: query
      uri: ${A}
      predicates: ['Path=/query/**', 'Query=color, gree.']
    - id: query-present
      uri: ${A}
      predicates: ['Path=/query-present/**', {name: Query, args: {param: color}}]
    - id: cookie
      uri: ${A}
      predicates: ['Path=/cookie/**', 'Cookie=chocolate, ch.p']
    - id: after
      uri: ${A}
      predicates: ['Path=/after/**', 'After=2020-01-20T17:42:47.789-07:00[America/Denver]']
    - id: not-after
      uri: ${A}
      predicates: ['Path=/not-after/**', 'After=4102444800000']
    - id: before
      uri: ${A}
      predicates: ['Path=/before/**', 'Before=2100-01-01T00:00:00Z']
    - id: not-before
      uri: ${A}
      predicates: ['Path=/not-before/**', 'Before=2020-01-01T00:00:00Z']
    - id: between
      uri: ${A}
      predicates: ['Path=/between/**', 'Between=2020-01-01T00:00:00Z, 2100-01-01T00:00:00Z']
    - id: not-between
      uri: ${A}
      predicates: ['Path=/not-between/**', 'Between=2020-01-01T00:00:00Z, 2021-01-01T00:00:00Z']
    - id: address
      uri: ${A}
      predicates: ['Path=/address/**', 'RemoteAddr=192.0.2.1/24, 127.0.0.1']
    - id: not-address
      uri: ${A}
      predicates: ['Path=/not-address/**', 'RemoteAddr=192.0.2.1/24']
    - id: cloud-foundry
      uri: ${A}
      predicates: ['Path=/cloud-foundry/**', {name: CloudFoundryRouteService}]
    - id: weight-a
      uri: ${A}
      predicates: ['Path=/weight/**', 'Weight=group, 8']
      filters:
        - StripPrefix=1
        - SetRequestHeader=X-Track, a
    - id: weight-b
      uri: ${B}
      predicates: ['Path=/weight/**', 'Weight=group, 2']
      filters:
        - SetRequestHeader=X-Track, b
    # Paths
    - id: strip
      uri: ${A}
      predicates: ['Path=/strip/**']
      filters:
        - StripPrefix=1
    - id: strip-two
      uri: ${A}
      predicates: ['Path=/strip-two/**']
      filters:
        - StripPrefix=2
    - id: prefix
      uri: ${A}
      predicates: ['Path=/prefix/**']
      filters:
        - PrefixPath=/v1
        - PrefixPath=/ignored
    - id: strip-prefix
      uri: ${A}
      predicates: ['Path=/strip-prefix/**']
      filters:
        - StripPrefix=1
        - PrefixPath=/v1
    - id: prefix-strip
      uri: ${A}
      predicates: ['Path=/prefix-strip/**']
      filters:
        - PrefixPath=/x/y
        - StripPrefix=1
    - id: rewrite
      uri: ${A}
      predicates: ['Path=/rewrite/**']
      filters:
        - RewritePath=/rewrite/?(?<segment>.*), /$\{segment}
    - id: rewrite-slash
      uri: ${A}
      predicates: ['Path=/rewrite-slash/**']
      filters:
        - RewritePath=/rewrite-slash(?<segment>/?.*), $\{segment}
    - id: rewrite-double
      uri: ${A}
      predicates: ['Path=/rewrite-double/**']
      filters:
        - RewritePath=/rewrite-double(?<segment>.*), /v2/${segment}
    - id: rewrite-all
      uri: ${A}
      predicates: ['Path=/rewrite-all/**']
      filters:
        - RewritePath=_, -
        - RewritePath=^/rewrite-all/(\w+), /$1/x
        - StripPrefix=1
    - id: set-path
      uri: ${A}
      predicates: ['Path=/set-path/{id}']
      filters:
        - SetPath=/users/{id}/profile
        - PrefixPath=/v1
    - id: set-rest
      uri: ${A}
      predicates: ['Path=/set-rest/{*rest}']
      filters:
        - SetPath=/files/{rest}
    - id: no-op
      uri: no://op
      predicates: ['Path=/no-op/**']
      filters:
        - SetStatus=418
    - id: forward
      uri: forward:/nowhere
      predicates: ['Path=/forward/**']
    # Requests
    - id: preserve-host
      uri: ${A}
      predicates: ['Path=/preserve-host/**']
      filters:
        - PreserveHostHeader
    - id: set-host
      uri: ${A}
      predicates: ['Path=/set-host/**']
      filters:
        - SetRequestHostHeader=other.test:81
    - id: request-headers
      uri: ${A}
      predicates: ['Path=/request-headers/{id}']
      filters:
        - AddRequestHeader=X-Add, added-{id}
        - SetRequestHeader=X-Set, set
        - RemoveRequestHeader=X-Gone
        - MapRequestHeader=X-From, X-To
        - AddRequestHeadersIfNotPresent=X-Maybe:one,X-Maybe:two,X-Other:{id}
    - id: request-order
      uri: ${A}
      predicates: ['Path=/request-order/**']
      filters:
        - AddRequestHeader=X-Order, route-1
        - RemoveRequestHeader=X-Twice
        - AddRequestHeader=X-Twice, a
        - AddRequestHeader=X-Twice, b
        - MapRequestHeader=X-Twice, X-Copy
        - RemoveRequestHeader=X-Twice
    - id: parameters
      uri: ${A}
      predicates: ['Path=/parameters/{id}']
      filters:
        - AddRequestParameter=red, blue-{id}
        - RemoveRequestParameter=gone
        - AddRequestParameter=red, again
    - id: rewrite-parameter
      uri: ${A}
      predicates: ['Path=/rewrite-parameter/**']
      filters:
        - RewriteRequestParameter=campaign, fall
    - id: size
      uri: ${A}
      predicates: ['Path=/size/**']
      filters:
        - {name: RequestSize, args: {maxSize: 10}}
    - id: header-size
      uri: ${A}
      predicates: ['Path=/header-size/**']
      filters:
        - RequestHeaderSize=100B
    - id: cache-body
      uri: ${A}
      predicates: ['Path=/cache-body/**']
      filters:
        - {name: CacheRequestBody, args: {bodyClass: java.lang.String}}
    # Responses
    - id: response-headers
      uri: ${A}
      predicates: ['Path=/response-headers/{id}']
      filters:
        - AddResponseHeader=X-Add, added-{id}
        - SetResponseHeader=X-Set, set
        - RemoveResponseHeader=X-Gone
        - AddResponseHeader=X-Maybe, mine, false
        - RewriteResponseHeader=X-Red, password=[^&]+, password=***
    - id: response-order
      uri: ${A}
      predicates: ['Path=/response-order/**']
      filters:
        - RemoveResponseHeader=X-Default
        - AddResponseHeader=X-A, outer
        - SetResponseHeader=X-A, inner
        - RemoveResponseHeader=X-B
        - SetResponseHeader=X-B, never
    - id: dedupe
      uri: ${A}
      predicates: ['Path=/dedupe/**']
      filters:
        - DedupeResponseHeader=X-First X-Also
        - DedupeResponseHeader=X-Last, RETAIN_LAST
        - DedupeResponseHeader=X-Unique, RETAIN_UNIQUE
    - id: location
      uri: ${A}
      predicates: ['Path=/location/**,/v1/location/**']
      filters:
        - RewriteLocationResponseHeader
    - id: location-host
      uri: ${A}
      predicates: ['Path=/location-host/**']
      filters:
        - RewriteLocationResponseHeader=NEVER_STRIP, Location, 192.0.2.7:81
    - id: status
      uri: ${A}
      predicates: ['Path=/status/**']
      filters:
        - SetStatus=UNAUTHORIZED
    - id: redirect
      uri: ${A}
      predicates: ['Path=/redirect/**']
      filters:
        - AddResponseHeader=X-Never, sent
        - RedirectTo=302, https://new.test/a
    - id: redirect-query
      uri: ${A}
      predicates: ['Path=/redirect-query/**']
      filters:
        - RedirectTo=301, https://new.test/a, true
    - id: secure
      uri: ${A}
      predicates: ['Path=/secure/**']
      filters:
        - SecureHeaders
    - id: secure-own
      uri: ${A}
      predicates: ['Path=/secure-own/**']
      filters:
        - RemoveResponseHeader=Referrer-Policy
        - {name: SecureHeaders, args: {disable: "x-frame-options,strict-transport-security", enable: permissions-policy}}
    - id: json
      uri: ${A}
      predicates: ['Path=/json/**']
      filters:
        - RemoveJsonAttributesResponseBody=id,a.b
    - id: cors
      uri: ${A}
      predicates: ['Path=/cors/**']
    - id: cors-own
      uri: ${A}
      predicates: ['Path=/cors-own/**']
      metadata: {cors: {allowedOriginPatterns: "https://*.own.test:[*]", allowedMethods: [PUT], allowedHeaders: "*", allowCredentials: true, maxAge: 30}}
    # Limits and failures
    - id: slow
      uri: ${A}
      predicates: ['Path=/slow/**']
      metadata: {response-timeout: 300, connect-timeout: 1000}
    - id: retry
      uri: ${A}
      predicates: ['Path=/retry/**']
      filters:
        - {name: Retry, args: {retries: 2, statuses: NOT_FOUND, methods: "GET,POST", backoff: {firstBackoff: 5ms, maxBackoff: 20ms, factor: 2, basedOnPreviousValue: false}}}
    - id: retry-short
      uri: ${A}
      predicates: ['Path=/retry-short/**']
      filters:
        - Retry=1
    - id: status-retry
      uri: ${A}
      predicates: ['Path=/status-retry/**']
      filters:
        - SetStatus=200
        - Retry=1
    - id: retry-status
      uri: ${A}
      predicates: ['Path=/retry-status/**']
      filters:
        - Retry=1
        - SetStatus=200
    - id: limit
      uri: ${A}
      predicates: ['Path=/limit/**']
      filters:
        - {name: RequestRateLimiter, args: {key-resolver: "#{@byAddress}", redis-rate-limiter.replenishRate: 1, redis-rate-limiter.burstCapacity: 60, redis-rate-limiter.requestedTokens: 30}}
    - id: limit-anonymous
      uri: ${DEAD}
      predicates: ['Path=/limit-anonymous/**']
      filters:
        - {name: RequestRateLimiter, args: {redis-rate-limiter.replenishRate: 1, redis-rate-limiter.burstCapacity: 1}}
    - id: breaker
      uri: ${DEAD}
      predicates: ['Path=/breaker/**']
      filters:
        - CircuitBreaker=small
    - id: breaker-slow
      uri: ${A}
      predicates: ['Path=/breaker-slow/**']
      filters:
        - CircuitBreaker=unconfigured
    - id: fallback
      uri: ${A}
      predicates: ['Path=/fallback/**']
      filters:
        - {name: CircuitBreaker, args: {name: falling, fallbackUri: "forward:/spare/answer", statusCodes: [500]}}
    - id: spare
      uri: ${B}
      predicates: ['Path=/spare/**']
      filters:
        - FallbackHeaders
    - id: cache
      uri: ${A}
      predicates: ['Path=/cache/**']
      filters:
        - LocalResponseCache=1m,1MB
