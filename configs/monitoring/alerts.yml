# Prometheus alert rules for the peers of the job `hifumi`. docs/monitoring.md says what to do about each.
# An idle network makes no blocks, so no rule takes a still height alone for a fault.
groups:
  - name: hifumi
    rules:
      - alert: HifumiPeerDown
        expr: up{job="hifumi"} == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: HifumiNoQuorum
        expr: hifumi_registered_peers > 0 and hifumi_registered_peers - hifumi_missing_peers < hifumi_quorum_peers
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} reaches too few peers to commit"

      - alert: HifumiStalled
        expr: min_over_time(queue_size{job="hifumi"}[2m]) > 0 and changes(block_height{job="hifumi"}[2m]) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Transactions wait at {{ $labels.instance }}, and no block comes"

      - alert: HifumiEquivocation
        expr: increase(equivocations{job="hifumi"}[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} saw a peer sign twice for one step; its log names the key"

      - alert: HifumiPeerNotReady
        expr: hifumi_ready == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot commit; its /health/ready says why"

      - alert: HifumiLinkDown
        expr: hifumi_link_up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has no link to {{ $labels.peer }}"

      - alert: HifumiRoundsFailing
        expr: rate(hifumi_failed_rounds_total[5m]) > 0.5 * rate(block_height{job="hifumi"}[5m])
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} loses more than one round for every two blocks"

      - alert: HifumiSlowCommits
        expr: histogram_quantile(0.99, rate(hifumi_transaction_latency_seconds_bucket[5m])) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One transaction in a hundred takes over 5 s at {{ $labels.instance }}"

      - alert: HifumiQueueNearlyFull
        expr: queue_size{job="hifumi"} / hifumi_queue_capacity > 0.8
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "The queue of {{ $labels.instance }} is over 80% full"

      - alert: HifumiSlowDisk
        expr: histogram_quantile(0.99, rate(hifumi_store_write_seconds_bucket[5m])) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One write in a hundred takes over 1 s at {{ $labels.instance }}"

      - alert: HifumiDiskNearlyFull
        expr: hifumi_disk_free_bytes / hifumi_disk_size_bytes < 0.1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The disk of {{ $labels.instance }} is over 90% full, and a peer stops on a full one"
