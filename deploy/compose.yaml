# Run ./configure HOST first: it writes the secrets that this file reads from .env.

x-cardroom: &cardroom
  image: cardroom
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  tmpfs: [/tmp]
  networks: [back]
  logging: &logging
    driver: local

x-service: &service
  <<: *cardroom
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgresql://cardroom_app:${CARDROOM_APP_PASSWORD:?run ./configure}@postgres/cardroom
    CELERY_BROKER_URL: redis://:${REDIS_PASSWORD:?run ./configure}@redis/0
    CARDROOM_ALLOWED_HOSTS: ${CARDROOM_HOST:?run ./configure},web
    # Witnesses and e-mail are off until these are added to .env.
    CARDROOM_WITNESSES: ${CARDROOM_WITNESSES:-}
    CARDROOM_SMTP_URL: ${CARDROOM_SMTP_URL:-}
    CARDROOM_MAIL_FROM: ${CARDROOM_MAIL_FROM:-}
    CARDROOM_MAIL_TO: ${CARDROOM_MAIL_TO:-}
    CARDROOM_ALERT_HOURS: ${CARDROOM_ALERT_HOURS:-}
  volumes:
    - home:/var/lib/cardroom
  depends_on:
    upgrade:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    stop_grace_period: 2m
    shm_size: 1gb
    command: postgres -c jit=off -c random_page_cost=1.1 -c shared_buffers=1GB -c work_mem=16MB
      -c max_wal_size=2GB -c checkpoint_timeout=15min
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run ./configure}
      CARDROOM_OWNER_PASSWORD: ${CARDROOM_OWNER_PASSWORD:?run ./configure}
      CARDROOM_APP_PASSWORD: ${CARDROOM_APP_PASSWORD:?run ./configure}
    volumes:
      - postgres:/var/lib/postgresql
      - ./roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
    healthcheck:
      # Over TCP, which the server opens only once roles.sql has run.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 5s
      start_period: 10m
    networks: [back]
    logging: *logging

  redis:
    image: redis:7
    restart: unless-stopped
    user: redis
    # Tasks only wake work that keeps its own cursor, so none needs to outlive a restart.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?run ./configure}"]
    networks: [back]
    logging: *logging

  # The only part of Cardroom that has the owner's password.
  upgrade:
    <<: *cardroom
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: db upgrade --app-role cardroom_app
    environment:
      DATABASE_URL: postgresql://cardroom_owner:${CARDROOM_OWNER_PASSWORD:?run ./configure}@postgres/cardroom
      CARDROOM_HOME: /tmp/home
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *service
    networks: [back, site]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/readyz", timeout=4)
      interval: 10s
      start_period: 30s

  worker:
    <<: *service
    command: worker
    networks: [back, outside] # To reach witnesses and the mail server.
    deploy:
      replicas: 2

  scheduler:
    <<: *service
    command: scheduler

  # For commands: docker compose run --rm cli COMMAND
  cli:
    <<: *service
    profiles: [commands]
    restart: "no"
    command: --help
    networks: [back, outside]
    volumes:
      - home:/var/lib/cardroom
      - backups:/var/backups/cardroom

  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      CARDROOM_HOST: ${CARDROOM_HOST:?run ./configure}
      CARDROOM_TLS: ${CARDROOM_TLS:-internal}
      CARDROOM_WEB: web:8000
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    networks: [site, outside]
    logging: *logging

networks:
  back:
    internal: true
  site:
    internal: true
  outside:

volumes:
  backups:
  certificates:
  home:
  postgres:
