# Jaeger in one process, with its traces in a temporary folder. The memory store of 2.12 finds nothing for `error=true`.
receivers:
  otlp:
    protocols:
      http:
        endpoint: 0.0.0.0:4318

exporters:
  jaeger_storage_exporter:
    trace_storage: temporary

extensions:
  jaeger_storage:
    backends:
      temporary:
        badger: { ephemeral: true, ttl: { spans: 2h } }
  jaeger_query:
    storage: { traces: temporary }
    http:
      endpoint: 0.0.0.0:16686
    grpc:
      endpoint: 0.0.0.0:16685

service:
  extensions: [jaeger_storage, jaeger_query]
  pipelines:
    traces: { receivers: [otlp], exporters: [jaeger_storage_exporter] }
  telemetry:
    metrics: { level: none }
