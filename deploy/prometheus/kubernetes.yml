# For a Prometheus inside the Kubernetes cluster. It needs the key "token" of the secret "gainsmith" and the key
# "ca.pem" of "gainsmith-tls" at the paths below, and alerts.yml beside this file.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gainsmith
    scheme: https
    authorization: { credentials_file: /run/secrets/gainsmith/token }
    # Pods are scraped by address, which the certificate cannot name.
    tls_config: { ca_file: /run/secrets/gainsmith-tls/ca.pem, server_name: gainsmith }
    dns_sd_configs:
      # This service also lists the nodes that are not ready. Replace "default" by your namespace.
      - { names: [gainsmith-all.default.svc.cluster.local], type: A, port: 8080, refresh_interval: 10s }
