groups:
  - name: gainsmith
    rules:
      - alert: GainsmithNodeDown
        expr: up{job="gainsmith"} == 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The node {{ $labels.instance }} does not answer." }
      - alert: GainsmithCatalogMissing
        expr: absent(gainsmith_jobs)
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "No node holds the catalog, so jobs are neither accepted nor resumed." }
      - alert: GainsmithSplitCluster
        expr: min(gainsmith_nodes) < count(gainsmith_nodes)
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Some nodes do not see all the others." }
      - alert: GainsmithStoreFailing
        expr: rate(gainsmith_save_failures_total[3m]) > 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "The node {{ $labels.instance }} cannot save the progress of its jobs." }
      - alert: GainsmithJobsStalled
        expr: sum(gainsmith_jobs{state=~"queued|running"}) > 0 and sum(max_over_time(gainsmith_workers_busy[3m])) == 0 and sum(rate(gainsmith_starts_total[3m]) or vector(0)) == 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Jobs are unfinished, but no node computes." }
      - alert: GainsmithBacklog
        expr: sum(gainsmith_jobs{state=~"queued|running"}) > 800
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "More than 800 jobs are unfinished; by default the queue takes 1000." }
      - alert: GainsmithJobFailed
        expr: sum(gainsmith_jobs{state="failed"}) > sum(gainsmith_jobs{state="failed"} offset 15m)
        labels: { severity: warning }
        annotations: { summary: "A job has failed. `gainsmith jobs list` gives the cause." }
