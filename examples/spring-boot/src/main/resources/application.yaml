postern:
  providers:
    - type: jwt
      issuer: ${ISSUER:https://sso.example.com}
      audience: orders
  roles:
    order-reader:
      actions: ["orders:read"]
  rules:
    - id: own-orders
      effect: allow
      actions: ["orders:cancel"]
      owner-matches-subject: true
  routes:
    - path: GET /actuator/health/**
      open: true
