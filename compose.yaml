# PostgreSQL, a server and a worker. docs/service.md says how to start them.
x-lanewise: &lanewise
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  # Time for a benchmark in hand to finish.
  stop_grace_period: 45s

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: lanewise
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    networks: [storage]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lanewise]
      interval: 5s

  server:
    <<: *lanewise
    command: [serve, --no-worker]
    environment:
      LANEWISE_ALLOW_HOST: server
      LANEWISE_DATABASE: postgres://lanewise:${DATABASE_PASSWORD:?set it in .env}@database/lanewise
      LANEWISE_WORKER_TOKEN: ${WORKER_TOKEN:?set it in .env}
    ports: ["127.0.0.1:8080:8080"]
    networks: [default, storage]
    depends_on:
      database: { condition: service_healthy }

  worker:
    <<: *lanewise
    command: [worker, --server, "http://server:8080"]
    environment:
      LANEWISE_WORKER_TOKEN: ${WORKER_TOKEN:?set it in .env}
    depends_on:
      server: { condition: service_healthy }

# The worker runs strangers' code, and has no route to the database.
networks:
  storage: { internal: true }

volumes:
  database:
