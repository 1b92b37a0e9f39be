# Metrics come by OTLP, which needs the flag --web.enable-otlp-receiver. scrape.yml is for a service that is scraped.
global:
  evaluation_interval: 15s

rule_files: [flags.rules.yml]

scrape_configs:
  - job_name: watch
    # Each verdict has the job and the environment of the service that it speaks of.
    honor_labels: true
    scrape_interval: 15s
    static_configs:
      - targets: ['watch:9465']

otlp:
  # As a label, this keeps staging's requests out of production's verdicts.
  promote_resource_attributes: [deployment.environment.name]

storage:
  tsdb:
    # A Collector that retries sends its batches out of order.
    out_of_order_time_window: 30m
