# A cluster on one machine: three NATS servers, two serving nodes and a worker. See docs/cluster.md.
#
#   export NATS_PASSWORD=$(openssl rand -hex 32) RECSVC_ADMIN_KEY=$(openssl rand -hex 32)
#   docker compose up --build -d
#
# The password goes into URLs, so keep it to letters and digits.

x-nats: &nats
  image: nats:2.15.3
  command: [--config, /etc/nats/recsvc.conf]
  restart: unless-stopped

x-nats-environment: &nats-environment
  NATS_DATA: '"/data"'
  # NATS reads a variable as configuration, so without the inner quotes a leading digit would start a number.
  NATS_PASSWORD: '"${NATS_PASSWORD:?set it to a random password}"'
  NATS_ROUTES: >-
    ["nats://route:${NATS_PASSWORD}@nats1:6222",
    "nats://route:${NATS_PASSWORD}@nats2:6222",
    "nats://route:${NATS_PASSWORD}@nats3:6222"]

x-recsvc: &recsvc
  build: .
  depends_on: [nats1, nats2, nats3]
  restart: unless-stopped
  stop_grace_period: 30s

x-client-environment: &client-environment
  RECSVC_NATS: "nats://recsvc:${NATS_PASSWORD}@nats1:4222,nats://recsvc:${NATS_PASSWORD}@nats2:4222,nats://recsvc:${NATS_PASSWORD}@nats3:4222"

x-node-environment: &node-environment
  <<: *client-environment
  RECSVC_ADMIN_KEY: ${RECSVC_ADMIN_KEY:?set it to a random key}
  RECSVC_WRITE_KEY: # These three are passed on if they are set.
  RECSVC_READ_KEY:
  RECSVC_RECOMMEND_KEY:

services:
  nats1:
    <<: *nats
    environment: {<<: *nats-environment, NATS_HOST: nats1}
    volumes: ["./docs/nats.conf:/etc/nats/recsvc.conf:ro", "nats1:/data"]
  nats2:
    <<: *nats
    environment: {<<: *nats-environment, NATS_HOST: nats2}
    volumes: ["./docs/nats.conf:/etc/nats/recsvc.conf:ro", "nats2:/data"]
  nats3:
    <<: *nats
    environment: {<<: *nats-environment, NATS_HOST: nats3}
    volumes: ["./docs/nats.conf:/etc/nats/recsvc.conf:ro", "nats3:/data"]

  node1:
    <<: *recsvc
    environment: *node-environment
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["node1:/data"]
  node2:
    <<: *recsvc
    environment: *node-environment
    ports: ["127.0.0.1:8082:8080"]
    volumes: ["node2:/data"]

  # Each worker keeps its copy of the data in a volume of its own, so that --scale worker=N works.
  worker:
    <<: *recsvc
    command: [worker]
    # The image's check asks a server, and a worker has none. It exits if it cannot go on, and is restarted.
    healthcheck: {disable: true}
    environment: *client-environment

volumes:
  nats1:
  nats2:
  nats3:
  node1:
  node2:
