# The example service under steady traffic, with flagd and three backends. See docs/backends.md.
services:
  service:
    build: &example
      context: .
      dockerfile: examples/Dockerfile
    environment:
      HOST: 0.0.0.0
      FLAGD_RESOLVER: in-process
      FLAGD_HOST: flagd
      FLAGD_SYNC_PORT: '8015'
      # Time for flagd to start. Until the provider has connected, every flag counts as not found.
      FLAGD_DEADLINE_MS: '30000'
      OTEL_SERVICE_NAME: fibonacci
      OTEL_NODE_RESOURCE_DETECTORS: env
      OTEL_TRACES_EXPORTER: otlp,zipkin
      OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: http://jaeger:4318/v1/traces
      OTEL_EXPORTER_ZIPKIN_ENDPOINT: http://zipkin:9411/api/v2/spans
      OTEL_BSP_SCHEDULE_DELAY: '1000'
      OTEL_METRICS_EXPORTER: prometheus
      OTEL_EXPORTER_PROMETHEUS_HOST: 0.0.0.0
      # None of the three backends stores logs. Set this to `console` to see the log events.
      OTEL_LOGS_EXPORTER: none
    ports: ['127.0.0.1:8080:8080']
    depends_on: [flagd, jaeger, zipkin]

  traffic:
    build: *example
    command: [node, --import, tsx, examples/traffic.ts]
    init: true
    environment:
      SERVICE_URL: http://service:8080
    depends_on: [service]

  flagd:
    image: ghcr.io/open-feature/flagd:v0.16.0
    command: [start, --uri, 'file:/etc/flagd/flags.json']
    # The folder is mounted, because a mounted file goes stale when an editor saves by replacing it.
    volumes: ['./examples/flags:/etc/flagd:ro']

  jaeger:
    image: quay.io/jaegertracing/jaeger:2.19.0
    ports: ['127.0.0.1:16686:16686', '127.0.0.1:4318:4318']

  zipkin:
    image: ghcr.io/openzipkin/zipkin:3.6.1
    environment:
      MEM_MAX_SPANS: '20000'
    ports: ['127.0.0.1:9411:9411']

  prometheus:
    image: quay.io/prometheus/prometheus:v3.13.1
    volumes: ['./examples/prometheus:/etc/prometheus:ro']
    ports: ['127.0.0.1:9090:9090']
