rule_files: [../../examples/prometheus/flags.rules.yml]

tests:
  - name: only a flag with over 5% of real failures pages, and a missing flag opens a ticket
    interval: 1m
    input_series:
      - series: feature_flag_evaluation_requests_total{job="shop",feature_flag_key="broken"}
        values: 0+100x30
      - series: feature_flag_evaluation_error_total{job="shop",feature_flag_key="broken",error_type="parse_error"}
        values: 0+6x30
      - series: feature_flag_evaluation_requests_total{job="shop",feature_flag_key="flaky"}
        values: 0+100x30
      - series: feature_flag_evaluation_error_total{job="shop",feature_flag_key="flaky",error_type="general"}
        values: 0+4x30
      - series: feature_flag_evaluation_requests_total{job="shop",feature_flag_key="gone"}
        values: 0+100x30
      - series: feature_flag_evaluation_error_total{job="shop",feature_flag_key="gone",error_type="flag_not_found"}
        values: 0+100x30
    alert_rule_test:
      - { alertname: FlagEvaluationsFailing, eval_time: 3m, exp_alerts: [] }
      - alertname: FlagEvaluationsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: shop, feature_flag_key: broken, severity: page }
            exp_annotations: { summary: Over 5% of the evaluations of broken fail and get the default }
      - alertname: FlagNotFound
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: shop, feature_flag_key: gone, severity: ticket }
            exp_annotations: { summary: 'The code asks for gone, which the provider does not have' }

  - name: only the slow provider is reported
    interval: 1m
    input_series:
      - series: feature_flag_evaluation_duration_bucket{job="shop",feature_flag_provider_name="remote",le="0.1"}
        values: 0+90x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",feature_flag_provider_name="remote",le="0.25"}
        values: 0+100x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",feature_flag_provider_name="remote",le="+Inf"}
        values: 0+100x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",feature_flag_provider_name="local",le="0.1"}
        values: 0+100x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",feature_flag_provider_name="local",le="+Inf"}
        values: 0+100x30
    alert_rule_test:
      - alertname: FlagEvaluationsSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: shop, feature_flag_provider_name: remote, severity: ticket }
            exp_annotations: { summary: The p99 evaluation time of remote is over 100 ms }

  - name: a failed provider pages, and a replaced one does not
    interval: 1m
    input_series:
      - series: feature_flag_provider_ready{job="shop",instance="a",feature_flag_provider_name="flagd"}
        values: 1 1 0x10
      - series: feature_flag_provider_ready{job="shop",instance="b",feature_flag_provider_name="old"}
        values: 1 1 0x10
      - series: feature_flag_provider_ready{job="shop",instance="b",feature_flag_provider_name="new"}
        values: _ _ 1x10
    alert_rule_test:
      - { alertname: FlagProviderNotReady, eval_time: 3m, exp_alerts: [] }
      - alertname: FlagProviderNotReady
        eval_time: 8m
        exp_alerts:
          - exp_labels: { job: shop, instance: a, severity: page }
            exp_annotations: { summary: The flag provider on a is stale or has failed }

  - name: with the labels of VictoriaMetrics, a healthy replica or service hides no other
    interval: 1m
    input_series:
      - { series: 'feature_flag_provider_ready{service_name="shop",service_instance_id="a"}', values: 0x20 }
      - { series: 'feature_flag_provider_ready{service_name="shop",service_instance_id="b"}', values: 1x20 }
      - {
          series: 'feature_flag_evaluation_requests_total{service_name="shop",feature_flag_key="a"}',
          values: 0+10000x20,
        }
      - {
          series: 'feature_flag_evaluation_requests_total{service_name="admin",feature_flag_key="a"}',
          values: 0+100x20,
        }
      - series: feature_flag_evaluation_error_total{service_name="admin",feature_flag_key="a",error_type="general"}
        values: 0+100x20
    alert_rule_test:
      - alertname: FlagProviderNotReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: { service_name: shop, service_instance_id: a, severity: page }
            exp_annotations: { summary: The flag provider on a is stale or has failed }
      - alertname: FlagEvaluationsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { service_name: admin, feature_flag_key: a, severity: page }
            exp_annotations: { summary: Over 5% of the evaluations of a fail and get the default }

  - name: a replica that is gone does not page, though its last exports said that it was not ready
    interval: 1m
    input_series:
      - { series: 'feature_flag_provider_ready{job="shop",instance="once"}', values: 1 1 0 }
      - { series: 'feature_flag_provider_ready{job="shop",instance="twice"}', values: 1 0 0 }
      - { series: 'feature_flag_provider_ready{job="shop",instance="seldom-exported"}', values: 1 _ 0 _ 0 _ 0 _ 0 }
    promql_expr_test:
      - expr: count by (instance) (max_over_time(ALERTS{alertstate="firing", alertname!="FlagWatchNotWorking"}[1h]))
        eval_time: 15m
        exp_samples: [{ labels: '{instance="seldom-exported"}', value: 1 }]

  - name: trouble in staging is neither hidden by a healthy production nor blamed on it
    interval: 1m
    input_series:
      - series: feature_flag_evaluation_requests_total{job="shop",deployment_environment_name="production",feature_flag_key="a"}
        values: 0+10000x30
      - series: feature_flag_evaluation_success_total{job="shop",deployment_environment_name="production",feature_flag_key="b"}
        values: 0+10000x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="production",feature_flag_provider_name="p",le="0.1"}
        values: 0+100000x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="production",feature_flag_provider_name="p",le="0.25"}
        values: 0+100000x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="production",feature_flag_provider_name="p",le="+Inf"}
        values: 0+100000x30
      - series: feature_flag_provider_ready{job="shop",deployment_environment_name="production",instance="pod-0"}
        values: 1x30
      - series: feature_flag_evaluation_requests_total{job="shop",deployment_environment_name="staging",feature_flag_key="a"}
        values: 0+100x30
      - series: feature_flag_evaluation_error_total{job="shop",deployment_environment_name="staging",feature_flag_key="a",error_type="general"}
        values: 0+100x30
      - series: feature_flag_evaluation_error_total{job="shop",deployment_environment_name="staging",feature_flag_key="b",error_type="flag_not_found"}
        values: 50x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="staging",feature_flag_provider_name="p",le="0.1"}
        values: 0x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="staging",feature_flag_provider_name="p",le="0.25"}
        values: 0+100x30
      - series: feature_flag_evaluation_duration_bucket{job="shop",deployment_environment_name="staging",feature_flag_provider_name="p",le="+Inf"}
        values: 0+100x30
      - series: feature_flag_provider_ready{job="shop",deployment_environment_name="staging",instance="pod-0"}
        values: 0x30
    promql_expr_test:
      - expr: count by (alertname, deployment_environment_name) (ALERTS{alertstate="firing", alertname!="FlagWatchNotWorking"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="FlagEvaluationsFailing",deployment_environment_name="staging"}', value: 1 }
          - { labels: '{alertname="FlagNotFound",deployment_environment_name="staging"}', value: 1 }
          - { labels: '{alertname="FlagEvaluationsSlow",deployment_environment_name="staging"}', value: 1 }
          - { labels: '{alertname="FlagProviderNotReady",deployment_environment_name="staging"}', value: 1 }

  - name: an overflow of the request counters opens a ticket, which ends an hour after the overflow does
    interval: 1m
    input_series:
      - series: feature_flag_request_ended_total{job="shop",deployment_environment_name="production",otel_metric_overflow="true"}
        values: _x5 40x120
      - series: feature_flag_request_ended{job="scraped",otel_metric_overflow="true"}
        values: 0+1x125
      - series: feature_flag_request_ended_total{job="whole",feature_flag_key="a"}
        values: 0+100x125
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertname="FlagRequestsIncomplete"})
        eval_time: 90m
        exp_samples: [{ labels: '{job="scraped"}', value: 1 }]
    alert_rule_test:
      - alertname: FlagRequestsIncomplete
        eval_time: 30m
        exp_alerts:
          - exp_labels: { job: shop, deployment_environment_name: production, severity: ticket }
            exp_annotations:
              summary: >-
                shop in production: the request counters have overflowed, so their error rates and verdicts cannot be
                trusted. List fewer flags in the option requests.flags, or raise aggregationCardinalityLimit with a View.
          - exp_labels: { job: scraped, severity: ticket }
            exp_annotations:
              summary: >-
                scraped: the request counters have overflowed, so their error rates and verdicts cannot be
                trusted. List fewer flags in the option requests.flags, or raise aggregationCardinalityLimit with a View.
