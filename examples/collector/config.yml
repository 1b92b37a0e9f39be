receivers:
  otlp:
    protocols:
      http:
        endpoint: 0.0.0.0:4318

processors:
  batch:

exporters:
  otlp_http/jaeger:
    endpoint: http://jaeger:4318
  zipkin:
    endpoint: http://zipkin:9411/api/v2/spans
  otlp_http/prometheus:
    endpoint: http://prometheus:9090/api/v1/otlp
  otlp_http/victoria-logs:
    endpoint: http://victoria-logs:9428/insert/opentelemetry

service:
  pipelines:
    traces: { receivers: [otlp], processors: [batch], exporters: [otlp_http/jaeger, zipkin] }
    metrics: { receivers: [otlp], processors: [batch], exporters: [otlp_http/prometheus] }
    logs: { receivers: [otlp], processors: [batch], exporters: [otlp_http/victoria-logs] }
  telemetry:
    metrics: { level: none }
