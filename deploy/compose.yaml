# A coordinator and any number of workers on one machine. Build the image first, as the Dockerfile says.
#   docker compose --file deploy/compose.yaml up --detach --scale worker=3
x-cellfarm: &cellfarm
  image: ${CELLFARM_IMAGE:-cellfarm}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s

services:
  coordinator:
    <<: *cellfarm
    command:
      - serve
      - --listen=0.0.0.0:7400
      - --advertise=${CELLFARM_HOST:-127.0.0.1}:${CELLFARM_PORT:-7400}
      - --worker-access=/access/worker-access.toml
    ports: ["${CELLFARM_BIND:-127.0.0.1}:${CELLFARM_PORT:-7400}:7400"]
    networks: [farm, default]
    volumes: ["store:/data", "access:/access"]

  # It sees the workers' access file, and neither the store nor any other key.
  worker:
    <<: *cellfarm
    command: [worker, --access=/access/worker-access.toml, "--coordinator=coordinator:7400"]
    depends_on: [coordinator]
    networks: [farm]
    volumes: ["access:/access:ro"]

networks:
  farm:
    internal: true

volumes:
  store:
  access:
