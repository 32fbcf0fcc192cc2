# For `promtool test rules`. A series has one value a minute, and `_` is a scrape that is missing.
rule_files: [../../deploy/alerts.yml]
tests:
  - name: a healthy server, restarted once, with an old fault
    interval: 1m
    input_series:
      - {series: 'up{job="nextrep", instance="a"}', values: 1x28 0 1x10}
      - {series: 'nextrep_database_up{job="nextrep", instance="a"}', values: 1x40}
      - {series: 'nextrep_studies{job="nextrep", instance="a", state="paused"}', values: 0x40}
      - {series: 'nextrep_requests_total{job="nextrep", instance="a", status="200"}', values: 0+99x40}
      - {series: 'nextrep_requests_total{job="nextrep", instance="a", status="500"}', values: 0 1x27 _ 0x10}
      - {series: 'process_start_time_seconds{job="nextrep", instance="a"}', values: 0x28 _ 1750x10}
      - {series: 'process_cpu_seconds_total{job="nextrep", instance="a"}', values: 0+30x40}
    promql_expr_test:
      - {expr: 'ALERTS', eval_time: 20m, exp_samples: []}
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 29m, exp_samples: []}
      - {expr: 'ALERTS', eval_time: 35m, exp_samples: []}

  - name: the first fault of a server's life, whenever it comes
    interval: 1m
    input_series:
      - {series: 'nextrep_requests_total{instance="later", status="500"}', values: 0x19 1x20}
      - {series: 'nextrep_requests_total{instance="unscraped", status="500"}', values: _x20 1x20}
      - {series: 'nextrep_requests_total{instance="restarted", status="500"}', values: 1x40}
      - {series: 'process_start_time_seconds{instance="restarted"}', values: 0x19 1190x20}
    promql_expr_test:
      - {expr: 'ALERTS{alertname="NextrepFault"}', eval_time: 19m, exp_samples: []}
      - expr: count by (instance) (ALERTS{alertname="NextrepFault", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{instance="later"}', value: 1}
          - {labels: '{instance="unscraped"}', value: 1}
          - {labels: '{instance="restarted"}', value: 1}
      - {expr: 'ALERTS{alertname="NextrepFault"}', eval_time: 32m, exp_samples: []}

  - name: every other trouble
    interval: 1m
    input_series:
      - {series: 'up{job="nextrep", instance="a"}', values: 0x20}
      - {series: 'nextrep_database_up{job="nextrep", instance="b"}', values: 0x20}
      - {series: 'nextrep_requests_total{job="nextrep", instance="b", status="503"}', values: 0+5x20}
      - {series: 'nextrep_studies{job="nextrep", instance="b", state="paused"}', values: 1x20}
      - {series: 'nextrep_studies{job="nextrep", instance="c", state="paused"}', values: 1x20}
      - {series: 'process_cpu_seconds_total{job="nextrep", instance="c"}', values: 0+57x20}
      - {series: 'process_cpu_seconds_total{job="other", instance="d"}', values: 0+57x20}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="NextrepServerDown", instance="a"}', value: 1}
          - {labels: '{alertname="NextrepDatabaseDown", instance="b"}', value: 1}
          - {labels: '{alertname="NextrepRequestsTurnedAway", instance="b"}', value: 1}
          - {labels: '{alertname="NextrepStudyPaused"}', value: 1}
          - {labels: '{alertname="NextrepServerBusy", instance="c"}', value: 1}

  - name: a job of another name
    interval: 1m
    input_series:
      - {series: 'up{job="other", instance="a"}', values: 1x10}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="NextrepNotScraped"}', value: 1}
