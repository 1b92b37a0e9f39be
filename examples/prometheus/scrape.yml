# For a service that runs with OTEL_METRICS_EXPORTER=prometheus, and no Collector.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: fibonacci
    static_configs:
      - targets: ['service:9464']
        labels: { deployment_environment_name: production }
