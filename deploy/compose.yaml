# Three nodes, Redis, Prometheus and Grafana on one machine:
#   export GAINSMITH_TOKEN=$(openssl rand -hex 24)
#   docker compose -f deploy/compose.yaml up --build
# The nodes talk without TLS on the network of this project, and ports are published on loopback only.
name: gainsmith

x-node: &node
  image: gainsmith
  pull_policy: never
  environment:
    GAINSMITH_REDIS: redis:6379
    GAINSMITH_TOKEN: ${GAINSMITH_TOKEN:?Set GAINSMITH_TOKEN to a secret of your choice}
  depends_on:
    redis: { condition: service_healthy }
  # A node that has lost its place in the cluster ends, and counts on being started again.
  restart: unless-stopped
  # Longer than --shutdown-timeout.
  stop_grace_period: 30s
  # Enough for --max-job-size 64.
  mem_limit: 4g
  cap_drop: [ALL]

services:
  node1:
    <<: *node
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: [serve, --address, 0.0.0.0, --insecure, --gateway-port, "30000", --retention, 30d, --max-job-size, "64"]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:30000:30000"]
  node2:
    <<: *node
    command: [serve, --address, 0.0.0.0, --insecure, --gateway-port, "30001", --retention, 30d, --max-job-size, "64"]
    ports: ["127.0.0.1:8081:8080", "127.0.0.1:30001:30001"]
  node3:
    <<: *node
    command: [serve, --address, 0.0.0.0, --insecure, --gateway-port, "30002", --retention, 30d, --max-job-size, "64"]
    ports: ["127.0.0.1:8082:8080", "127.0.0.1:30002:30002"]

  redis:
    image: redis:7
    # At its limit Redis must refuse writes, which the nodes report, and not drop jobs or be killed.
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory, 2gb, --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 2s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    secrets: [token]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.2.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GAINSMITH_TOKEN}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/gainsmith.json
    volumes: ["./grafana/provisioning:/etc/grafana/provisioning:ro", "./grafana/dashboards:/etc/grafana/dashboards:ro"]
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
    restart: unless-stopped

secrets:
  token: { environment: GAINSMITH_TOKEN }

volumes:
  redis:
  prometheus:
