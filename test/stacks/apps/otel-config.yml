file_format: '1.0'
tracer_provider:
  processors:
    - batch:
        schedule_delay: 100
        exporter:
          otlp_http: { endpoint: '${OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces', encoding: json }
logger_provider:
  processors:
    - batch:
        schedule_delay: 100
        exporter:
          otlp_http: { endpoint: '${OTEL_EXPORTER_OTLP_ENDPOINT}/v1/logs', encoding: json }
meter_provider:
  readers:
    - periodic:
        interval: 300
        timeout: 300
        exporter:
          otlp_http: { endpoint: '${OTEL_EXPORTER_OTLP_ENDPOINT}/v1/metrics', encoding: json }
