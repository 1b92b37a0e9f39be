# Alerts on flags. No rule reads another, so any ruler can run them. docs/rollouts.md says what each needs.
#
# - A name gains a suffix on some ways into Prometheus, and not on others. So both names are read.
# - `x unless … or increase(x)`: `increase` misses a series' first sample, so a new series counts in full. A series is
#   new if it had no sample in the hour before the window, so that a short outage does not bring old counts back.
#   `* 1` drops the labels `__type__` and `__unit__`, if Prometheus has them, as `increase` does.
# - `job, …, k8s_namespace_name`: one service in one environment, as Prometheus or VictoriaMetrics names it. Nothing is
#   compared or added up across these, and any of them may be absent.
groups:
  - name: feature-flags
    rules:
      # For a flag that is seldom read, one failure is over 5%. So it takes over four failures, or most of the evaluations.
      - alert: FlagEvaluationsFailing
        expr: |
          (sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            feature_flag_evaluation_error_total{error_type!="flag_not_found"} * 1
              unless last_over_time(feature_flag_evaluation_error_total[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_error_total{error_type!="flag_not_found"}[5m])) > 4)
          / sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            feature_flag_evaluation_requests_total * 1
              unless last_over_time(feature_flag_evaluation_requests_total[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_requests_total[5m]))
          > 0.05
          or sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            feature_flag_evaluation_error_total{error_type!="flag_not_found"} * 1
              unless last_over_time(feature_flag_evaluation_error_total[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_error_total{error_type!="flag_not_found"}[5m]))
          / sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            feature_flag_evaluation_requests_total * 1
              unless last_over_time(feature_flag_evaluation_requests_total[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_requests_total[5m]))
          > 0.5
        for: 5m
        labels: { severity: page }
        annotations:
          summary: 'Over 5% of the evaluations of {{ $labels.feature_flag_key }} fail and get the default'

      # Either it is missing all the time, or it was missed in the last hour and never found. A flag that is missed
      # only while a provider starts is neither.
      - alert: FlagNotFound
        expr: |
          sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (rate(feature_flag_evaluation_error_total{error_type="flag_not_found"}[5m])) > 0
          or sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            last_over_time(feature_flag_evaluation_error_total{error_type="flag_not_found"}[1h]) * 1
              unless last_over_time(feature_flag_evaluation_error_total[1h] offset 1h) * 1
            or increase(feature_flag_evaluation_error_total{error_type="flag_not_found"}[1h])) > 0
          unless on (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_key) (
            last_over_time(feature_flag_evaluation_success_total[1h]) * 1
              unless last_over_time(feature_flag_evaluation_success_total[1h] offset 1h) * 1
            or increase(feature_flag_evaluation_success_total[1h])) > 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: 'The code asks for {{ $labels.feature_flag_key }}, which the provider does not have'

      - alert: FlagEvaluationsSlow
        expr: |
          histogram_quantile(0.99, sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, feature_flag_provider_name, le) (
            feature_flag_evaluation_duration_seconds_bucket * 1
              unless last_over_time(feature_flag_evaluation_duration_seconds_bucket[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_duration_seconds_bucket[5m])
            or feature_flag_evaluation_duration_bucket * 1
              unless last_over_time(feature_flag_evaluation_duration_bucket[1h] offset 5m) * 1
            or increase(feature_flag_evaluation_duration_bucket[5m])))
          > 0.1
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: 'The p99 evaluation time of {{ $labels.feature_flag_provider_name }} is over 100 ms'

      # A replaced provider stays at 0, so the question is whether the domain has any provider that is ready.
      # OTLP does not say that a replica is gone, so its last sample counts for a while. The alert waits longer than that.
      - alert: FlagProviderNotReady
        expr: |
          max by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name, instance, service_instance_id, feature_flag_provider_domain) (
            last_over_time(feature_flag_provider_ready[2m30s])) == 0
        for: 4m
        labels: { severity: page }
        annotations:
          summary: 'The flag provider on {{ or $labels.instance $labels.service_instance_id }} is stale or has failed'

      # The SDK has put new series into one that has no flag and no variant. Those are mostly failures.
      # A verdict reads an hour, so the alert lasts that long.
      - alert: FlagRequestsIncomplete
        expr: |
          sum by (job, service_namespace, service_name, cluster, namespace, deployment_environment_name, deployment_environment, k8s_cluster_name, k8s_namespace_name) (
            last_over_time(feature_flag_request_ended_total{otel_metric_overflow="true"}[70m]) * 1
              unless last_over_time(feature_flag_request_ended_total{otel_metric_overflow="true"}[1h] offset 70m) * 1
            or increase(feature_flag_request_ended_total{otel_metric_overflow="true"}[70m])
            or last_over_time(feature_flag_request_ended{otel_metric_overflow="true"}[70m]) * 1
              unless last_over_time(feature_flag_request_ended{otel_metric_overflow="true"}[1h] offset 70m) * 1
            or increase(feature_flag_request_ended{otel_metric_overflow="true"}[70m])) > 0
        labels: { severity: ticket }
        annotations:
          summary: >-
            {{ or $labels.service_name $labels.job }}{{ with or $labels.deployment_environment_name $labels.deployment_environment }} in {{ . }}{{ end }}
            {{- with or $labels.cluster $labels.k8s_cluster_name }}, cluster {{ . }}{{ end }}
            {{- with or $labels.namespace $labels.k8s_namespace_name }}, namespace {{ . }}{{ end }}:
            the request counters have overflowed, so their error rates and verdicts cannot be trusted.
            List fewer flags in the option requests.flags, or raise aggregationCardinalityLimit with a View.

  # These read the gauges of the command `openfeature-otel-hooks watch`. Scrape it with `honor_labels: true`.
  - name: feature-flag-rollouts
    rules:
      # A variant that is harmful in two ways may change its reason, which must not begin a new alert.
      - alert: FlagVariantWorse
        expr: max without (instance, reason, verdict) (feature_flag_rollout_verdict{verdict="worse"}) == 1
        labels: { severity: ticket }
        annotations:
          summary: >-
            {{ $labels.feature_flag_key }}={{ $labels.feature_flag_result_variant }} is worse than {{ $labels.baseline }}.
            The page of watch says how much, and where.

      # The requests leave no doubt of a gap, but a person must look at whether the variant is its cause.
      - alert: FlagVariantHeld
        expr: max without (instance, reason, verdict) (feature_flag_rollout_verdict{reason=~"few-users|pile-up|new-flag"}) == 1
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: >-
            {{ $labels.feature_flag_key }}={{ $labels.feature_flag_result_variant }} may be worse than {{ $labels.baseline }}.
            The page of watch says what to look at.

      # Silence is not health. It has no feature_flag_key if no flag has new data.
      - alert: FlagNotJudged
        expr: max without (instance, reason) (feature_flag_rollout_not_judged) == 1
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: >-
            {{ with $labels.feature_flag_key }}The counts of {{ . }} cannot be read or trusted{{ else }}No flag has new data{{ end }},
            so harm would go unseen. The page of watch says why.

      - alert: FlagWatchNotWorking
        expr: |
          time() - feature_flag_rollout_last_scan_timestamp_seconds > 180
          or absent(feature_flag_rollout_last_scan_timestamp_seconds)
        for: 2m
        labels: { severity: ticket }
        annotations:
          summary: 'openfeature-otel-hooks watch is gone, or cannot read the flags, so no variant is being judged'
