# Prometheus settings for four local peers. The alerts and the dashboard expect a job named `hifumi`.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: hifumi
    static_configs:
      - targets: ["127.0.0.1:8080", "127.0.0.1:8081", "127.0.0.1:8082", "127.0.0.1:8083"]
    # For peers with `torii.read_access = "accounts"`, give their admin token:
    # authorization:
    #   credentials_file: admin-token
