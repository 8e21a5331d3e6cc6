# A trial on one machine: one broker with no password, the four services and a gateway.
name: paceline

x-paceline: &paceline
  image: paceline
  pull_policy: never
  environment:
    PACELINE_BROKERS: kafka:19092
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  mem_limit: 2g

x-service: &service
  <<: *paceline
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    topics: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    start_period: 60s

services:
  kafka:
    image: apache/kafka:4.2.1
    restart: unless-stopped
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:19092']
      interval: 10s
      timeout: 20s
      start_period: 60s

  topics:
    <<: *paceline
    pull_policy: build
    build: { context: .., dockerfile: infra/Dockerfile }
    command: [topics, create]
    depends_on:
      kafka: { condition: service_healthy }

  primal:
    <<: *service
    command: [run, primal]

  ledger:
    <<: *service
    command: [run, ledger]

  dual:
    <<: *service
    command: [run, dual]

  audit:
    <<: *service
    command: [run, audit]
    # A fixed name stops it from being scaled: a database has one writer.
    container_name: paceline-audit
    volumes: ['audit:/data']

  gateway:
    <<: *service
    command: [serve, --host, 0.0.0.0, --tokens-file, /run/secrets/tokens, --db, /data/audit.db]
    ports: ['127.0.0.1:7224:7224']
    secrets: [tokens]
    # Its own copy of the audit, for the pages. It is made again if it is lost.
    volumes: [/data]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:7224/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s
      start_period: 60s

secrets:
  tokens: { file: tokens.yaml }

volumes:
  kafka:
  audit:
