apiVersion: 1
providers:
  - name: Gainsmith
    type: file
    options: { path: /etc/grafana/dashboards }
