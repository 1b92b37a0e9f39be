# The example service under steady traffic. It sends OTLP to a Collector, which feeds four backends.
# The command `watch` judges its flags. See docs/backends.md. The backend tests start their programs from this file.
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
      OTEL_RESOURCE_ATTRIBUTES: deployment.environment.name=production
      OTEL_EXPORTER_OTLP_ENDPOINT: http://collector:4318
      # Only so that there is something to see at once. The queries also work at the default, a minute.
      OTEL_METRIC_EXPORT_INTERVAL: '5000'
      OTEL_METRIC_EXPORT_TIMEOUT: '5000'
    ports: ['127.0.0.1:8080:8080']
    depends_on: [flagd, collector]

  traffic:
    build: *example
    command: [node, --import, tsx, examples/traffic.ts]
    init: true
    environment:
      SERVICE_URL: http://service:8080
    depends_on: [service]

  watch:
    build: *example
    entrypoint: [node, dist/cli.js, watch]
    command: ['--listen=0.0.0.0:9465', '--traces=http://127.0.0.1:16686']
    environment:
      PROMETHEUS_URL: http://prometheus:9090
    ports: ['127.0.0.1:9465:9465']
    depends_on: [prometheus]

  flagd:
    image: ghcr.io/open-feature/flagd:v0.16.0
    command: [start, --uri, 'file:/etc/flagd/flags.json']
    # The folder is mounted, because a mounted file goes stale when an editor saves by replacing it.
    volumes: ['./examples/flags:/etc/flagd:ro']

  collector:
    image: ghcr.io/open-telemetry/opentelemetry-collector-releases/opentelemetry-collector-contrib:0.165.0
    command: [--config=/etc/collector/config.yml]
    volumes: ['./examples/collector:/etc/collector:ro']
    ports: ['127.0.0.1:4318:4318']
    depends_on: [jaeger, zipkin, prometheus, victoria-logs]

  jaeger:
    image: quay.io/jaegertracing/jaeger:2.12.0
    command: [--config=/etc/jaeger/config.yml]
    volumes: ['./examples/jaeger:/etc/jaeger:ro']
    ports: ['127.0.0.1:16686:16686']

  zipkin:
    image: ghcr.io/openzipkin/zipkin:3.6.1
    environment:
      MEM_MAX_SPANS: '20000'
    ports: ['127.0.0.1:9411:9411']

  prometheus:
    image: quay.io/prometheus/prometheus:v3.13.5
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --web.listen-address=0.0.0.0:9090
      - --web.enable-otlp-receiver
    volumes: ['./examples/prometheus:/etc/prometheus:ro']
    ports: ['127.0.0.1:9090:9090']

  victoria-logs:
    image: quay.io/victoriametrics/victoria-logs:v1.52.2
    # The query of an experiment reads 30 days, and the default keeps 7.
    command: ['-httpListenAddr=0.0.0.0:9428', '-retentionPeriod=31d']
    ports: ['127.0.0.1:9428:9428']
