# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a node stops answering
    interval: 1m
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
  - name: a node is not ready, though its store is well
    interval: 1m
    input_series:
      - { series: 'gainsmith_ready{job="gainsmith", instance="a"}', values: 1x5 0x14 }
      - { series: 'gainsmith_store_healthy{job="gainsmith", instance="a"}', values: 1x20 }
    alert_rule_test:
      - { alertname: GainsmithNodeNotReady, eval_time: 5m }
      - alertname: GainsmithNodeNotReady
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning, job: gainsmith, instance: a }
            exp_annotations: { summary: "The node a runs, but is not ready." }
  - name: no node of this cluster reports the jobs
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{job="gainsmith", state="done"}', values: 3x5 stale }
      - { series: 'gainsmith_jobs{job="other", state="done"}', values: 3x20 }
    alert_rule_test:
      - { alertname: GainsmithCatalogMissing, eval_time: 5m }
      - alertname: GainsmithCatalogMissing
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, job: gainsmith }
            exp_annotations: { summary: "No node holds the catalog, so jobs are neither accepted nor resumed." }
  - name: a node counts fewer members than are scraped
    interval: 1m
    input_series:
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="b"}', values: 2x5 1x14 }
    alert_rule_test:
      - { alertname: GainsmithSplitCluster, eval_time: 5m }
      - alertname: GainsmithSplitCluster
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Some nodes count more or fewer members than are scraped." }
  - name: a node goes on counting a member that is gone
    interval: 1m
    input_series:
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="b"}', values: 2x5 stale }
    alert_rule_test:
      - { alertname: GainsmithSplitCluster, eval_time: 5m }
      - alertname: GainsmithSplitCluster
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Some nodes count more or fewer members than are scraped." }
  - name: one node counts too many, while the other is right
    interval: 1m
    input_series:
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="b"}', values: 2x5 3x14 }
    alert_rule_test:
      - { alertname: GainsmithSplitCluster, eval_time: 5m }
      - alertname: GainsmithSplitCluster
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Some nodes count more or fewer members than are scraped." }
  - name: Redis is lost while no job runs
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{job="gainsmith", state="done"}', values: 3x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 1x20 }
      - { series: 'gainsmith_save_failures_total{job="gainsmith", instance="a"}', values: 0x20 }
      - { series: 'gainsmith_ready{job="gainsmith", instance="a"}', values: 1x5 0x14 }
      - { series: 'gainsmith_store_healthy{job="gainsmith", instance="a"}', values: 1x5 0x14 }
    alert_rule_test:
      - { alertname: GainsmithStoreUnhealthy, eval_time: 5m }
      - alertname: GainsmithStoreUnhealthy
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, job: gainsmith, instance: a }
            exp_annotations: { summary: "The node a cannot write to its store." }
      - { alertname: GainsmithNodeNotReady, eval_time: 19m }
  - name: the store is full for a moment, and away for another
    interval: 1m
    input_series:
      - { series: 'gainsmith_store_healthy{job="gainsmith", instance="a"}', values: 1x30 }
      - { series: 'gainsmith_store_failures_total{job="gainsmith", instance="a", cause="full"}', values: 0x14 2x15 }
      - { series: 'gainsmith_store_failures_total{job="gainsmith", instance="a", cause="away"}', values: 0x2 5x27 }
    alert_rule_test:
      - { alertname: GainsmithStoreRefusing, eval_time: 5m }
      - alertname: GainsmithStoreRefusing
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning, cause: full }
            exp_annotations: { summary: "The store was full within the last 10 minutes." }
      - { alertname: GainsmithStoreRefusing, eval_time: 30m }
  - name: checkpoints keep failing
    interval: 1m
    input_series:
      - { series: 'gainsmith_save_failures_total{job="gainsmith", instance="a"}', values: 0x5 10+10x14 }
    alert_rule_test:
      - { alertname: GainsmithStoreFailing, eval_time: 5m }
      - alertname: GainsmithStoreFailing
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical, job: gainsmith, instance: a }
            exp_annotations: { summary: "The node a cannot save the progress of its jobs." }
  - name: a job runs, but only another cluster computes
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{job="gainsmith", state="running"}', values: 1x20 }
      - { series: 'gainsmith_workers_busy{job="gainsmith", instance="a"}', values: 1x5 0x14 }
      - { series: 'gainsmith_workers_busy{job="other", instance="c"}', values: 1x20 }
      - { series: 'gainsmith_starts_total{job="other", instance="c"}', values: 0+9x20 }
    alert_rule_test:
      - { alertname: GainsmithJobsStalled, eval_time: 5m }
      - alertname: GainsmithJobsStalled
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Jobs are unfinished, but no node computes." }
  - name: the queue fills
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{job="gainsmith", state="running"}', values: 10x5 900x14 }
    alert_rule_test:
      - { alertname: GainsmithBacklog, eval_time: 5m }
      - alertname: GainsmithBacklog
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "More than 800 jobs are unfinished; by default the queue takes 1000." }
  - name: submissions stay unfinished
    interval: 1m
    input_series:
      - { series: 'gainsmith_uploads{job="gainsmith", instance="a"}', values: 0 1 1 1 1 1 0 2x13 }
    alert_rule_test:
      - { alertname: GainsmithUploadsStuck, eval_time: 5m }
      - alertname: GainsmithUploadsStuck
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "Unfinished submissions hold places in the queue." }
  - name: the first job fails soon after the first scrape
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs_failed_total{job="gainsmith", instance="a"}', values: 0x4 1x25 }
    alert_rule_test:
      - { alertname: GainsmithJobFailed, eval_time: 4m }
      - alertname: GainsmithJobFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - alertname: GainsmithJobFailed
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - { alertname: GainsmithJobFailed, eval_time: 25m }
  - name: a job fails before the first scrape
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs_failed_total{job="gainsmith", instance="a"}', values: 1x20 }
    alert_rule_test:
      - alertname: GainsmithJobFailed
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - { alertname: GainsmithJobFailed, eval_time: 20m }
  - name: a failed job is removed, and another fails two minutes later
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs{job="gainsmith", state="failed"}', values: 1x19 0 0 1x18 }
      - { series: 'gainsmith_jobs_failed_total{job="gainsmith", instance="a"}', values: 1x21 2x18 }
    alert_rule_test:
      - { alertname: GainsmithJobFailed, eval_time: 21m }
      - alertname: GainsmithJobFailed
        eval_time: 23m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - alertname: GainsmithJobFailed
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - { alertname: GainsmithJobFailed, eval_time: 40m }
  - name: neither a gap in the scrapes nor a restart is a failed job
    interval: 1m
    input_series:
      - { series: 'gainsmith_jobs_failed_total{job="gainsmith", instance="a"}', values: 1x19 _x20 1x4 0x15 }
    alert_rule_test:
      - { alertname: GainsmithJobFailed, eval_time: 42m }
      - { alertname: GainsmithJobFailed, eval_time: 50m }
  # The clock of a test begins at 0, so this certificate ends after 30 days and 10 minutes.
  - name: a certificate nears its end
    interval: 1m
    input_series:
      - { series: 'gainsmith_certificate_expiry_timestamp_seconds{job="gainsmith", instance="a"}', values: 2592600x20 }
    alert_rule_test:
      - { alertname: GainsmithCertificateExpiring, eval_time: 5m }
      - alertname: GainsmithCertificateExpiring
        eval_time: 19m
        exp_alerts:
          - exp_labels: { severity: warning, job: gainsmith, instance: a }
            exp_annotations: { summary: "The certificate of the node a has less than 30 days left." }
  - name: two healthy clusters are scraped under different job names
    interval: 1m
    input_series:
      - { series: 'up{job="gainsmith", instance="a"}', values: 1x20 }
      - { series: 'gainsmith_jobs{job="gainsmith", state="done"}', values: 3x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="b"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="other", instance="c"}', values: 1x20 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 19m, exp_samples: [] }
  - name: everything is wrong in another cluster
    interval: 1m
    input_series:
      - { series: 'up{job="gainsmith", instance="a"}', values: 1x20 }
      - { series: 'gainsmith_jobs{job="gainsmith", state="done"}', values: 3x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="a"}', values: 2x20 }
      - { series: 'gainsmith_nodes{job="gainsmith", instance="b"}', values: 2x20 }
      - { series: 'up{job="other", instance="c"}', values: 0x20 }
      - { series: 'gainsmith_ready{job="other", instance="d"}', values: 0x20 }
      - { series: 'gainsmith_nodes{job="other", instance="c"}', values: 5x20 }
      - { series: 'gainsmith_store_healthy{job="other", instance="c"}', values: 0x20 }
      - { series: 'gainsmith_store_failures_total{job="other", cause="full"}', values: 0+1x20 }
      - { series: 'gainsmith_save_failures_total{job="other", instance="c"}', values: 0+1x20 }
      - { series: 'gainsmith_jobs{job="other", state="running"}', values: 900x20 }
      - { series: 'gainsmith_workers_busy{job="other", instance="c"}', values: 0x20 }
      - { series: 'gainsmith_uploads{job="other", instance="c"}', values: 1x20 }
      - { series: 'gainsmith_jobs_failed_total{job="other", instance="c"}', values: 0+1x20 }
      - { series: 'gainsmith_certificate_expiry_timestamp_seconds{job="other", instance="c"}', values: 0x20 }
    promql_expr_test:
      - { expr: ALERTS, eval_time: 19m, exp_samples: [] }
