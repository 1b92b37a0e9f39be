# For a service that runs with OTEL_METRICS_EXPORTER=prometheus, and no Collector. Unless it shares Prometheus's
# machine, it also needs OTEL_EXPORTER_PROMETHEUS_HOST=0.0.0.0: from SDK 3 on, the exporter listens only on localhost.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [flags.rules.yml]

scrape_configs:
  - job_name: fibonacci
    static_configs:
      - targets: ['service:9464']
        labels: { deployment_environment_name: production }
  - job_name: watch
    # Each verdict has the job and the environment of the service that it speaks of.
    honor_labels: true
    scrape_interval: 15s
    static_configs:
      - targets: ['watch:9465']
