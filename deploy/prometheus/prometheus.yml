global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gainsmith
    authorization: { credentials_file: /run/secrets/token }
    static_configs:
      - targets: ["node1:8080", "node2:8080", "node3:8080"]
