# Settings come from a file named .env beside this one. See docs/install.md.
name: sisapp

x-sisapp: &sisapp
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://sisapp:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/sisapp
    REDIS_URL: redis://redis:6379/0
    SISAPP_URL: ${SISAPP_URL:?Set it in .env}
    SISAPP_TIME_ZONE: ${SISAPP_TIME_ZONE:?Set it in .env}
    # The proxy's address varies inside Docker's network. Only this machine can reach the port.
    SISAPP_TRUSTED_PROXY: "*"
  volumes:
    - data:/data

services:
  web:
    <<: *sisapp
    command: [sisapp, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      # The database alone: /healthz also fails on lag, and the workers that cure it wait for this.
      test: [CMD, python, -c, "import json, http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=8); c.request('GET', '/healthz'); assert json.load(c.getresponse())['database'] == 'ok'"]
      interval: 10s
      timeout: 10s
      start_period: 5m

  worker:
    <<: *sisapp
    command: [sisapp, worker]
    depends_on:
      web: {condition: service_healthy}  # which has migrated the database
    healthcheck:
      test: [CMD, sisapp, worker, --check]
      interval: 60s
      timeout: 30s
      start_period: 1m

  beat:
    <<: *sisapp
    command: [sisapp, worker, --beat, --concurrency, "1"]
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: [CMD, sisapp, worker, --beat, --check]
      interval: 60s
      timeout: 30s
      start_period: 1m

  postgres:
    # The system is named too: another one may sort text differently, which spoils indexes.
    image: postgres:15-trixie
    restart: unless-stopped
    environment:
      POSTGRES_USER: sisapp
      POSTGRES_DB: sisapp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, sisapp]
      interval: 5s
      start_period: 1m

  # It holds only messages that the sweep sends again, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  data:
  postgres:
