stoma:
  upstreams:
    users: http://users:8080
  routes:
    users:
      path: /users/**
      policies:
        - type: jwt-auth
          secret: ${JWT_SECRET}
          audience: [shop]
          forward-claims: {sub: x-user}
      upstream: users
