global:
  scrape_interval: 2s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: fibonacci
    static_configs:
      - targets: ['service:9464']
