# Prometheus's alerts for nextrep. Name this file under `rule_files`, and the scrape job `nextrep`.
groups:
  - name: nextrep
    rules:
      - alert: NextrepServerDown
        expr: up{job="nextrep"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} is down, or refuses Prometheus's token."

      - alert: NextrepNotScraped
        expr: absent(up{job="nextrep"})
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The job nextrep has no server, so no other alert can fire.

      - alert: NextrepDatabaseDown
        expr: nextrep_database_up == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot use its database. Workers wait for ten minutes."

      # `increase` misses a fault that came before a series' first scrape. So a young server with
      # any fault counts too, and so does a new series that starts above 0.
      - alert: NextrepFault
        expr: >
          sum by (job, instance) (increase(nextrep_requests_total{status="500"}[10m])) > 0
          or sum by (job, instance) (nextrep_requests_total{status="500"}) > 0
          and on (job, instance) time() - process_start_time_seconds < 600
          or sum by (job, instance) (
            nextrep_requests_total{status="500"}
            unless count_over_time(nextrep_requests_total{status="500"}[1d] offset 10m)
          ) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} met a fault of its own. Its log has the traceback."

      - alert: NextrepRequestsTurnedAway
        expr: sum by (job, instance) (rate(nextrep_requests_total{status="503"}[2m])) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} keeps answering 503: a study is locked, or the database is slow."

      # Every server reports the same studies.
      - alert: NextrepStudyPaused
        expr: max by (job) (nextrep_studies{state="paused"}) > 0
        for: 5m
        labels:
          severity: info
        annotations:
          summary: Somebody paused a study, or its simulator keeps failing.

      - alert: NextrepServerBusy
        expr: rate(process_cpu_seconds_total{job="nextrep"}[5m]) > 0.8
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is near its limit of about one core."
