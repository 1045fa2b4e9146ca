# promtool test rules deploy/prometheus/alerts.test.yml
# Each alert is silent while all is well, and fires once its fault has lasted.
rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="gainsmith", instance="a"}', values: 1x20 }
      - { series: 'up{job="gainsmith", instance="b"}', values: 1x5 0x14 }
    alert_rule_test:
      - { alertname: GainsmithNodeDown, eval_time: 5m }
      - alertname: GainsmithNodeDown
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning, job: gainsmith, instance: b }
            exp_annotations: { summary: "The node b does not answer." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{state="done"}', values: 3x5 stale }
    alert_rule_test:
      - { alertname: GainsmithCatalogMissing, eval_time: 5m }
      - alertname: GainsmithCatalogMissing
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "No node holds the catalog, so jobs are neither accepted nor resumed." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_nodes{instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{instance="b"}', values: 2x5 1x14 }
    alert_rule_test:
      - { alertname: GainsmithSplitCluster, eval_time: 5m }
      - alertname: GainsmithSplitCluster
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Some nodes do not see all the others." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_save_failures_total{instance="a"}', values: 0x5 10+10x14 }
    alert_rule_test:
      - { alertname: GainsmithStoreFailing, eval_time: 5m }
      - alertname: GainsmithStoreFailing
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations: { summary: "The node a cannot save the progress of its jobs." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{state="running"}', values: 1x20 }
      - { series: 'gainsmith_workers_busy{instance="a"}', values: 1x5 0x14 }
    alert_rule_test:
      - { alertname: GainsmithJobsStalled, eval_time: 5m }
      - alertname: GainsmithJobsStalled
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Jobs are unfinished, but no node computes." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{state="running"}', values: 10x5 900x14 }
    alert_rule_test:
      - { alertname: GainsmithBacklog, eval_time: 5m }
      - alertname: GainsmithBacklog
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "More than 800 jobs are unfinished; by default the queue takes 1000." }
  - interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{state="failed"}', values: 0x17 1x2 }
    alert_rule_test:
      - { alertname: GainsmithJobFailed, eval_time: 16m }
      - alertname: GainsmithJobFailed
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
