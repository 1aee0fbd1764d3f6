https: localhost:8443
grpc: localhost:9443
# Delete server.pem to have a new certificate made.
certificate: server.pem
key: server.key
auth: auth.yaml
requests: 600/m # from one address
