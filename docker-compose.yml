# Needs POSTGRES_PASSWORD and NEXTREP_ADMIN_TOKEN in a file .env: see docs/how-to/deploy.md.
name: nextrep

# A NEXTREP_TOKEN in the shell is somebody's own, perhaps a worker's, and must not become the admin's.
# So it is never substituted here. The containers' NEXTREP_TOKEN is NEXTREP_ADMIN_TOKEN if that is
# set. If not, this line sets the unused NEXTREP_, and `env_file` brings in the one from .env.
x-token: &token NEXTREP_${NEXTREP_ADMIN_TOKEN:+TOKEN}=${NEXTREP_ADMIN_TOKEN:-}

x-nextrep: &nextrep
  build: .
  env_file:
    - path: .env
      required: false
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local # It rotates the logs, which the default does not.

x-demo: &demo
  <<: *nextrep
  profiles: [demo]
  environment:
    - NEXTREP_SERVER=http://server:8000
    - *token
  healthcheck:
    disable: true # The image's is for a server.

services:
  database:
    image: postgres:16
    restart: unless-stopped
    logging: *logging
    environment:
      POSTGRES_USER: nextrep
      POSTGRES_DB: nextrep
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a long random one in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first, temporary server answers on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, nextrep]
      interval: 5s
      start_period: 60s

  server:
    <<: *nextrep
    restart: unless-stopped
    environment:
      - NEXTREP_DATABASE_URL=postgresql://nextrep@database/nextrep
      # Outside the URL, where it would need escaping.
      - PGPASSWORD=${POSTGRES_PASSWORD:?put a long random one in .env}
      - *token
    ports:
      - 127.0.0.1:${NEXTREP_PORT:-8000}:8000
    depends_on:
      database:
        condition: service_healthy

  study:
    <<: *demo
    command: [nextrep, create, ../app/nextrep/simulators/inventory.toml]
    depends_on:
      server:
        condition: service_healthy

  worker:
    <<: *demo
    command: [nextrep, worker, inventory, --model, inventory]
    depends_on:
      study:
        condition: service_completed_successfully

volumes:
  database:
