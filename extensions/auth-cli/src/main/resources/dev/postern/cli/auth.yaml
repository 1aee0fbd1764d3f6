# Postern's configuration. Edits apply while the service runs; check them with: postern validate --config THIS_FILE
# Relative paths start at this file's folder.
auth:
  # Who is calling? The first provider that accepts the credential decides.
  providers:
    # Keys from: postern key issue
    - type: apikey

    # Tokens from an OpenID Connect provider:
    # - type: jwt
    #   issuer: https://sso.example.com
    #   audience: orders

  # What may they do? Whatever no role or rule allows is denied. A final * matches the rest of an action.
  roles:
    reader:
      actions: ["orders:read"]
    writer:
      inherits: [reader]
      actions: ["orders:*"]
    admin:
      actions: ["*"]

  # A deny rule wins over every role. More can be stored with: postern rule add
  rules:
    - id: keep-archives
      effect: deny
      actions: ["orders:delete"]
      required_tags: [archived]

  # An address that keeps failing to authenticate must wait. Behind a proxy, all callers have the proxy's address
  # unless the host passes on their own.
  throttle:
    failures: 20/m

  # Keys, stored rules and nonces. For several nodes, use jdbc:postgresql://HOST/DATABASE with user and password.
  store:
    url: jdbc:sqlite:auth.db

  # Search the database with: postern audit list. Check the file with: postern audit verify audit.jsonl
  audit:
    database: true
    file: audit.jsonl
