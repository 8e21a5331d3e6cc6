# Prometheus alert rules. docs/reference/operating.md says what to do about each.
# They expect Paceline's processes to be scraped under a job whose name starts with "paceline".
# Prometheus Operator sets a service label of its own, and Paceline's then becomes exported_service.
groups:
  - name: paceline
    rules:
      - alert: PacelineServiceDown
        expr: >-
          absent(paceline_ready{service="primal"} == 1 or paceline_ready{exported_service="primal"} == 1)
          or absent(paceline_ready{service="ledger"} == 1 or paceline_ready{exported_service="ledger"} == 1)
          or absent(paceline_ready{service="dual"} == 1 or paceline_ready{exported_service="dual"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No instance of the primal, the ledger or the dual is ready, so requests go unanswered.

      - alert: PacelineAuditDown
        expr: absent(paceline_ready{service="audit"} == 1 or paceline_ready{exported_service="audit"} == 1)
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: No audit is ready. Decisions go on, and the audit will catch up.

      - alert: PacelineInstanceDown
        expr: up{job=~"paceline.*"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} does not answer.'

      - alert: PacelineAlarm
        expr: paceline_alarm == 1
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: 'The {{ or $labels.exported_service $labels.service }} has raised {{ $labels.alarm }}.'

      - alert: PacelineLagGrowing
        expr: paceline_lag_records > 1000 and deriv(paceline_lag_records[5m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The {{ or $labels.exported_service $labels.service }} is falling behind on {{ $labels.topic }} partition {{ $labels.partition }}.'

      - alert: PacelineSlowDecisions
        expr: histogram_quantile(0.99, sum by (le) (rate(paceline_decision_latency_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 1% of decisions take over 250 ms.

      - alert: PacelineOverrun
        expr: sum(paceline_overrun_campaigns) > 0
        labels: { severity: critical }
        annotations:
          summary: 'Reported costs have passed the budget of {{ $value }} campaigns.'

      - alert: PacelineCampaignAlert
        expr: max by (kind) (increase(paceline_alerts_total{kind=~"running-out|silent|outcomes-stopped|unbooked-cost|too-many-keys|lease-expired|off-target"}[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "The audit's alerts view has a new row of the kind {{ $labels.kind }}."

      - alert: PacelineWebhookBehind
        expr: paceline_alerts_unsent > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The webhook is not taking alerts.

      - alert: PacelineWebhookRefuses
        expr: increase(paceline_alerts_set_aside_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: The webhook has refused alerts for good.

      - alert: PacelineShedding
        expr: sum(rate(paceline_http_answers_total{status=~"429|503"}[5m])) > 0.01 * sum(rate(paceline_http_answers_total[5m]))
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Over 1% of HTTP requests are told to retry.

      - alert: PacelineOffPlan
        expr: max by (direction) (paceline_plan_gap_ratio) > 0.1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: 'A campaign is off its plan by over 10% of its budget: {{ $labels.direction }}.'

      - alert: PacelineHoldsExpiring
        expr: sum(rate(paceline_hold_expiries_total[15m])) > 0.01 * sum(rate(paceline_decisions_total{reason="chosen"}[15m]))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Costs are not being reported before their holds time out.

      - alert: PacelineWrongPartition
        expr: sum(increase(paceline_rejections_total{code="wrong-partition"}[10m])) > 0
        labels: { severity: critical }
        annotations:
          summary: A producer is writing commands to the wrong partitions, where they are rejected.

      - alert: PacelineRejections
        expr: >-
          sum by (code) (rate(paceline_rejections_total[10m]))
          > 0.01 * scalar(sum(rate(paceline_decisions_total[10m])) + (sum(rate(paceline_leased_requests_total[10m])) or vector(0)))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Over 1% as many commands are rejected with {{ $labels.code }} as are decided.'

      - alert: PacelineDeadLetters
        expr: increase(paceline_bridge_dead_letters_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: 'The bridge is setting records of {{ $labels.topic }} aside.'
