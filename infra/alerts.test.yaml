# promtool test rules infra/alerts.test.yaml
rule_files: [alerts.yaml]
tests:
  - name: a healthy deployment raises nothing
    interval: 1m
    input_series:
      - { series: 'paceline_ready{service="primal"}', values: 1x60 }
      - { series: 'paceline_ready{service="ledger"}', values: 1x60 }
      - { series: 'paceline_ready{service="dual"}', values: 1x60 }
      - { series: 'paceline_ready{service="audit"}', values: 1x60 }
      - { series: 'up{job="paceline"}', values: 1x60 }
      - { series: 'paceline_alarm{service="primal",alarm="price-wait"}', values: 0x60 }
      - { series: 'paceline_lag_records{service="dual",topic="entries",partition="0"}', values: 9000-100x60 }
      - { series: 'paceline_decision_latency_seconds_bucket{le="0.25"}', values: 0+1000x60 }
      - { series: 'paceline_decision_latency_seconds_bucket{le="+Inf"}', values: 0+1000x60 }
      - { series: paceline_overrun_campaigns, values: 0x60 }
      - { series: 'paceline_plan_gap_ratio{direction="behind"}', values: 0.02x60 }
      - { series: 'paceline_decisions_total{reason="chosen"}', values: 0+1000x60 }
      - { series: paceline_hold_expiries_total, values: 0+1x60 }
      - { series: 'paceline_rejections_total{code="conflict"}', values: 0+1x60 }
      - { series: 'paceline_rejections_total{code="wrong-partition"}', values: 0x60 }
      - { series: 'paceline_alerts_total{kind="threshold"}', values: 0+1x60 }
      - { series: paceline_alerts_unsent, values: 0x60 }
      - { series: paceline_alerts_set_aside_total, values: 2x60 }
      - { series: 'paceline_http_answers_total{status="200"}', values: 0+1000x60 }
      - { series: 'paceline_http_answers_total{status="429"}', values: 0+1x60 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 50m, exp_samples: [] }

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - { series: 'paceline_ready{service="primal"}', values: 1x60 }
      - { series: 'paceline_ready{service="ledger"}', values: 0x60 }
      - { series: 'up{job="paceline"}', values: 0x60 }
      - { series: 'paceline_alarm{service="primal",alarm="price-wait"}', values: 1x60 }
      - { series: 'paceline_lag_records{service="dual",topic="entries",partition="0"}', values: 0+500x60 }
      - { series: 'paceline_decision_latency_seconds_bucket{le="0.25"}', values: 0+900x60 }
      - { series: 'paceline_decision_latency_seconds_bucket{le="1"}', values: 0+1000x60 }
      - { series: 'paceline_decision_latency_seconds_bucket{le="+Inf"}', values: 0+1000x60 }
      - { series: paceline_overrun_campaigns, values: 1x60 }
      - { series: 'paceline_plan_gap_ratio{direction="behind"}', values: 0.2x60 }
      - { series: 'paceline_decisions_total{reason="chosen"}', values: 0+1000x60 }
      - { series: paceline_hold_expiries_total, values: 0+100x60 }
      - { series: 'paceline_rejections_total{code="wrong-partition"}', values: 0+100x60 }
      - { series: 'paceline_alerts_total{kind="silent"}', values: 0+1x60 }
      - { series: paceline_alerts_unsent, values: 3x60 }
      - { series: paceline_alerts_set_aside_total, values: 0+1x60 }
      - { series: 'paceline_http_answers_total{status="503"}', values: 0+100x60 }
    promql_expr_test:
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="PacelineServiceDown"}', value: 1 }
          - { labels: '{alertname="PacelineAuditDown"}', value: 1 }
          - { labels: '{alertname="PacelineInstanceDown"}', value: 1 }
          - { labels: '{alertname="PacelineAlarm"}', value: 1 }
          - { labels: '{alertname="PacelineLagGrowing"}', value: 1 }
          - { labels: '{alertname="PacelineSlowDecisions"}', value: 1 }
          - { labels: '{alertname="PacelineOverrun"}', value: 1 }
          - { labels: '{alertname="PacelineCampaignAlert"}', value: 1 }
          - { labels: '{alertname="PacelineWebhookBehind"}', value: 1 }
          - { labels: '{alertname="PacelineWebhookRefuses"}', value: 1 }
          - { labels: '{alertname="PacelineShedding"}', value: 1 }
          - { labels: '{alertname="PacelineOffPlan"}', value: 1 }
          - { labels: '{alertname="PacelineHoldsExpiring"}', value: 1 }
          - { labels: '{alertname="PacelineWrongPartition"}', value: 1 }
          - { labels: '{alertname="PacelineRejections"}', value: 1 }

  - name: under Prometheus Operator, only a real fault fires, and it names its service
    interval: 1m
    input_series:
      - { series: 'paceline_ready{service="paceline",exported_service="primal"}', values: 1x60 }
      - { series: 'paceline_ready{service="paceline",exported_service="ledger"}', values: 1x60 }
      - { series: 'paceline_ready{service="paceline",exported_service="dual"}', values: 1x30 0x30 }
      - { series: 'paceline_ready{service="paceline",exported_service="audit"}', values: 1x60 }
      - { series: 'paceline_alarm{service="paceline",exported_service="primal",alarm="price-wait"}', values: 0x30 1x30 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 25m, exp_samples: [] }
      - expr: group by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="PacelineServiceDown"}', value: 1 }
          - { labels: '{alertname="PacelineAlarm"}', value: 1 }
    alert_rule_test:
      - alertname: PacelineAlarm
        eval_time: 50m
        exp_alerts:
          - exp_labels: { severity: critical, service: paceline, exported_service: primal, alarm: price-wait }
            exp_annotations: { summary: The primal has raised price-wait. }

  - name: one dead letter fires
    interval: 1m
    input_series:
      - { series: 'paceline_bridge_dead_letters_total{topic="bills"}', values: 0x30 1x30 }
    alert_rule_test:
      - { alertname: PacelineDeadLetters, eval_time: 25m, exp_alerts: [] }
      - alertname: PacelineDeadLetters
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning, topic: bills }
            exp_annotations: { summary: The bridge is setting records of bills aside. }
