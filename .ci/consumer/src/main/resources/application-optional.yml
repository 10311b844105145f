management:
  endpoints.web.exposure.include: "*"
  endpoint.stoma.access: unrestricted
  tracing.sampling.probability: 1
spring:
  data.redis: {host: 127.0.0.1, port: "${redis.port}"}
  cloud.discovery.client.simple.instances.shop[0].uri: ${backend.url}
  cloud.discovery.client.simple.instances.stock[0].uri: ${backend.url}
  cloud.loadbalancer.stats.micrometer.enabled: true
  cloud.loadbalancer.eager-load.clients: [shop, stock]  # AOT must know the services
  security.user: {name: ann, password: open}

stoma:
  store: redis
  discovery: {services: ["*"]}
  routes:
    metered: {path: /metered, policies: [metrics-reporter], upstream: backend}
    discovered: {path: /discovered, upstream: "lb://shop"}
    secured:
      path: /secured
      policies: [cors, {type: request-transform, set-headers: {x-user: "#{principal}"}}]
      upstream: backend
    function:
      path: /function
      upstream:
        lambda: {function: shop, region: eu-west-1, endpoint: "${backend.url}"}
    account:
      path: /account
      policies:
        - type: oidc-login
          issuer-uri: ${provider.url}
          client-id: web
          client-secret: s
          session-secret: a secret of thirty-two bytes or more
      upstream: backend
