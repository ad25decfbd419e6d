# For `promtool test rules`. In each test the alert must fire for the peer `bad`, and not for `good`.
rule_files:
  - ../../configs/monitoring/alerts.yml

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="hifumi",instance="bad"}', values: 0x20 }
      - { series: 'up{job="hifumi",instance="good"}', values: 1x14 0 1x5 }
    alert_rule_test:
      - alertname: HifumiPeerDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "bad does not answer" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_registered_peers{job="hifumi",instance="bad"}', values: 4x20 }
      - { series: 'hifumi_quorum_peers{job="hifumi",instance="bad"}', values: 3x20 }
      - { series: 'hifumi_missing_peers{job="hifumi",instance="bad"}', values: 2x20 }
      - { series: 'hifumi_registered_peers{job="hifumi",instance="good"}', values: 4x20 }
      - { series: 'hifumi_quorum_peers{job="hifumi",instance="good"}', values: 3x20 }
      - { series: 'hifumi_missing_peers{job="hifumi",instance="good"}', values: 1x20 }
    alert_rule_test:
      - alertname: HifumiNoQuorum
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: critical }
            exp_annotations: { summary: "bad reaches too few peers to commit" }

  - interval: 1m
    input_series:
      - { series: 'queue_size{job="hifumi",instance="bad"}', values: 3x20 }
      - { series: 'block_height{job="hifumi",instance="bad"}', values: 7x20 }
      - { series: 'queue_size{job="hifumi",instance="good"}', values: 0x20 }
      - { series: 'block_height{job="hifumi",instance="good"}', values: 7x20 }
    alert_rule_test:
      - alertname: HifumiStalled
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: critical }
            exp_annotations: { summary: "Transactions wait at bad, and no block comes" }

  - interval: 1m
    input_series:
      - { series: 'equivocations{job="hifumi",instance="bad"}', values: 0x5 1x15 }
      - { series: 'equivocations{job="hifumi",instance="good"}', values: 0x20 }
    alert_rule_test:
      - alertname: HifumiEquivocation
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: critical }
            exp_annotations: { summary: "bad saw a peer sign twice for one step; its log names the key" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_ready{job="hifumi",instance="bad"}', values: 0x20 }
      - { series: 'hifumi_ready{job="hifumi",instance="good"}', values: 1x9 0x10 }
    alert_rule_test:
      - alertname: HifumiPeerNotReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "bad cannot commit; its /health/ready says why" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_link_up{job="hifumi",instance="bad",peer="key"}', values: 0x20 }
      - { series: 'hifumi_link_up{job="hifumi",instance="good",peer="key"}', values: 1x20 }
    alert_rule_test:
      - alertname: HifumiLinkDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, peer: key, severity: warning }
            exp_annotations: { summary: "bad has no link to key" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_failed_rounds_total{job="hifumi",instance="bad"}', values: 0+60x20 }
      - { series: 'block_height{job="hifumi",instance="bad"}', values: 0+100x20 }
      - { series: 'hifumi_failed_rounds_total{job="hifumi",instance="good"}', values: 0+33x20 }
      - { series: 'block_height{job="hifumi",instance="good"}', values: 0+100x20 }
    alert_rule_test:
      - alertname: HifumiRoundsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "bad loses more than one round for every two blocks" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="bad",le="2.5"}', values: 0+10x20 }
      - { series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="bad",le="10"}', values: 0+100x20 }
      - { series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="bad",le="+Inf"}', values: 0+100x20 }
      - { series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="good",le="2.5"}', values: 0+100x20 }
      - { series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="good",le="10"}', values: 0+100x20 }
      - {
          series: 'hifumi_transaction_latency_seconds_bucket{job="hifumi",instance="good",le="+Inf"}',
          values: 0+100x20,
        }
    alert_rule_test:
      - alertname: HifumiSlowCommits
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "One transaction in a hundred takes over 5 s at bad" }

  - interval: 1m
    input_series:
      - { series: 'queue_size{job="hifumi",instance="bad"}', values: 90x20 }
      - { series: 'hifumi_queue_capacity{job="hifumi",instance="bad"}', values: 100x20 }
      - { series: 'queue_size{job="hifumi",instance="good"}', values: 70x20 }
      - { series: 'hifumi_queue_capacity{job="hifumi",instance="good"}', values: 100x20 }
    alert_rule_test:
      - alertname: HifumiQueueNearlyFull
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "The queue of bad is over 80% full" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="bad",le="0.5"}', values: 0+10x20 }
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="bad",le="2.5"}', values: 0+100x20 }
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="bad",le="+Inf"}', values: 0+100x20 }
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="good",le="0.5"}', values: 0+100x20 }
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="good",le="2.5"}', values: 0+100x20 }
      - { series: 'hifumi_store_write_seconds_bucket{job="hifumi",instance="good",le="+Inf"}', values: 0+100x20 }
    alert_rule_test:
      - alertname: HifumiSlowDisk
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: warning }
            exp_annotations: { summary: "One write in a hundred takes over 1 s at bad" }

  - interval: 1m
    input_series:
      - { series: 'hifumi_disk_free_bytes{job="hifumi",instance="bad"}', values: 5x20 }
      - { series: 'hifumi_disk_size_bytes{job="hifumi",instance="bad"}', values: 100x20 }
      - { series: 'hifumi_disk_free_bytes{job="hifumi",instance="good"}', values: 20x20 }
      - { series: 'hifumi_disk_size_bytes{job="hifumi",instance="good"}', values: 100x20 }
    alert_rule_test:
      - alertname: HifumiDiskNearlyFull
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: hifumi, instance: bad, severity: critical }
            exp_annotations: { summary: "The disk of bad is over 90% full, and a peer stops on a full one" }
