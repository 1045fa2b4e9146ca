# docs/runbook.md says what to do about each. For a second cluster, copy the group with the name of its job.
groups:
  - name: gainsmith
    rules:
      - alert: GainsmithNodeDown
        expr: up{job="gainsmith"} == 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The node {{ $labels.instance }} does not answer." }
      - alert: GainsmithNodeNotReady
        # The store has an alert of its own.
        expr: gainsmith_ready{job="gainsmith"} == 0 unless gainsmith_store_healthy{job="gainsmith"} == 0
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "The node {{ $labels.instance }} runs, but is not ready." }
      - alert: GainsmithCatalogMissing
        expr: absent(gainsmith_jobs{job="gainsmith"})
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "No node holds the catalog, so jobs are neither accepted nor resumed." }
      - alert: GainsmithSplitCluster
        expr: count(gainsmith_nodes{job="gainsmith"} != scalar(count(gainsmith_nodes{job="gainsmith"})))
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Some nodes count more or fewer members than are scraped." }
      - alert: GainsmithStoreUnhealthy
        expr: gainsmith_store_healthy{job="gainsmith"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "The node {{ $labels.instance }} cannot write to its store." }
      - alert: GainsmithStoreRefusing
        # A store at its limit refuses only now and then. A short absence, as in a restart, needs nobody.
        expr: sum by (cause) (increase(gainsmith_store_failures_total{job="gainsmith", cause!="away"}[10m])) > 0
        labels: { severity: warning }
        annotations: { summary: "The store was {{ $labels.cause }} within the last 10 minutes." }
      - alert: GainsmithStoreFailing
        expr: rate(gainsmith_save_failures_total{job="gainsmith"}[3m]) > 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "The node {{ $labels.instance }} cannot save the progress of its jobs." }
      - alert: GainsmithJobsStalled
        expr: >-
          sum(gainsmith_jobs{job="gainsmith", state=~"queued|running"}) > 0
          and sum(max_over_time(gainsmith_workers_busy{job="gainsmith"}[3m])) == 0
          and sum(rate(gainsmith_starts_total{job="gainsmith"}[3m]) or vector(0)) == 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Jobs are unfinished, but no node computes." }
      - alert: GainsmithBacklog
        expr: sum(gainsmith_jobs{job="gainsmith", state=~"queued|running"}) > 800
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "More than 800 jobs are unfinished; by default the queue takes 1000." }
      - alert: GainsmithUploadsStuck
        expr: sum(gainsmith_uploads{job="gainsmith"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Unfinished submissions hold places in the queue." }
      - alert: GainsmithJobFailed
        # The second half catches a failure before the first scrape of a node, which is no increase.
        expr: >-
          count(
            increase(gainsmith_jobs_failed_total{job="gainsmith"}[15m]) > 0
            or gainsmith_jobs_failed_total{job="gainsmith"} > 0
              unless last_over_time(gainsmith_jobs_failed_total{job="gainsmith"}[1d] offset 15m)
          )
        labels: { severity: warning }
        annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
      - alert: GainsmithCertificateExpiring
        expr: gainsmith_certificate_expiry_timestamp_seconds{job="gainsmith"} - time() < 30 * 86400
        labels: { severity: warning }
        annotations: { summary: "The certificate of the node {{ $labels.instance }} has less than 30 days left." }
