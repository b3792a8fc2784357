# Prometheus alert rules for recsvc. Name this file under rule_files, and call the scrape job "recsvc".
#
# A critical alert means that requests or data are at stake, and should wake someone.
# A warning can wait for working hours. The thresholds suit a service that refreshes daily.
groups:
  - name: recsvc-serving
    rules:
      - alert: RecsvcDown
        expr: up{job="recsvc"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus cannot read the metrics of {{ $labels.instance }}."
          description: >-
            If /healthz does not answer, read the end of the server's log and start it again.
            If it does, check the scrape's read key and its TLS settings.

      - alert: RecsvcNotScraped
        expr: absent(up{job="recsvc"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus has no target in a job named recsvc, so it cannot tell whether recsvc is up.
          description: Add the servers to a scrape job of that name, or change the name in these rules.

      - alert: RecsvcNoPlan
        expr: recsvc_ready == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no plan, so every request for a list gets 503."
          description: >-
            Import the data, and run `recsvc refresh --server URL`. GET /jobs tells whether a refresh is running
            or has failed. A new node of a cluster may still be catching up, which GET /cluster shows.

      # Probes and scrapes are left out, since they would hide the errors of a quiet server.
      - alert: RecsvcErrors
        expr: |
          sum by (job, instance) (rate(recsvc_http_requests_total{route!~"/healthz|/readyz|/metrics", code=~"5.."}[5m]))
            / sum by (job, instance) (rate(recsvc_http_requests_total{route!~"/healthz|/readyz|/metrics"}[5m]))
            > 0.02
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of its requests."
          description: >-
            The body of each failed answer gives the cause, and the server's log has that of each 500.
            A 507 means a full disk. A 503 means no plan, a damaged store, or a node that is cut off from its cluster.

      - alert: RecsvcSlowLists
        expr: |
          histogram_quantile(0.99, sum by (job, instance, le) (
            rate(recsvc_http_request_duration_seconds_bucket{route=~"/recommend|/rerank|/related|/trending|/continue|/page"}[5m])
          )) > 0.25
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "One list in a hundred takes {{ $value | humanizeDuration }} or more on {{ $labels.instance }}."
          description: >-
            Look in GET /jobs for a refresh or a sweep that takes the processors. If recsvc_users_in_memory_bytes
            is near --user-memory, raise that flag. Otherwise add processors, or nodes.

      - alert: RecsvcUsersNotWarm
        expr: recsvc_users_warm == 0 and recsvc_ready == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not finished scoring its users in half an hour, so lists are slower."
          description: >-
            Look for "users could not be read into memory" in the log. Each new plan and some changes to titles
            start the scoring again, so make those less often, or add processors.

  - name: recsvc-plans
    rules:
      - alert: RecsvcPlanStale
        expr: recsvc_plan_age_seconds > 2 * 86400
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The plan on {{ $labels.instance }} is {{ $value | humanizeDuration }} old, so the caches follow old demand."
          description: >-
            Run `recsvc refresh --server URL --keep-settings`, and check that the server has --refresh-every.
            A cluster also needs a running worker.

      - alert: RecsvcRefreshFailed
        expr: recsvc_refresh_failed == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The last refresh on {{ $labels.instance }} failed, and made no new plan."
          description: GET /jobs gives the error. Correct its cause, and run `recsvc refresh --server URL --keep-settings`.

      - alert: RecsvcPlanWithheld
        expr: recsvc_plan_withheld == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A scheduled refresh made a drastic change, so {{ $labels.instance }} keeps its old plan."
          description: >-
            The dashboard's Overview says what changed. Correct the data if an import was wrong,
            or accept the change with `recsvc refresh --server URL --keep-settings`.

      # This needs plays from your app, some of which carry a list_id.
      - alert: RecsvcHitRateBelowModel
        expr: |
          recsvc_impact_plan_hit_rate / recsvc_impact_plan_modelled_hit_rate < 0.75
            and recsvc_impact_plan_plays >= 1000
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: "The hit rate measured on {{ $labels.instance }} is only {{ $value | humanizePercentage }} of the modelled one."
          description: >-
            Check that the fill is complete. Then compare the measured follow rate with the plan's on the dashboard's
            Impact page. If the plan assumed too much, refresh with --default-recommendation-weight measured.

  - name: recsvc-fill
    rules:
      - alert: RecsvcFillFailing
        expr: recsvc_fill_bytes{state="failed"} / ignoring (state) recsvc_fill_bytes{state="planned"} > 0.01
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the bytes planned for {{ $labels.site }}/{{ $labels.server }} could not be filled."
          description: >-
            GET /fill gives each cause, and "Failures" in docs/edge.md says what to do about it.
            Then run `recsvc fill --server URL`.

      # Allow more time if --fill-between keeps the fill to some hours of the day.
      - alert: RecsvcFillBehind
        expr: recsvc_fill_bytes{state="confirmed"} / ignoring (state) recsvc_fill_bytes{state="planned"} < 0.9
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: "After six hours, {{ $labels.site }}/{{ $labels.server }} holds only {{ $value | humanizePercentage }} of its plan."
          description: >-
            Check in GET /jobs that a fill is running. Raise --fill-bandwidth or --fill-parallel,
            or limit what each refresh adds with --fill-budget.

  - name: recsvc-store
    rules:
      - alert: RecsvcStoreDamaged
        expr: recsvc_store_damaged == 1
        labels: {severity: critical}
        annotations:
          summary: "The data folder of {{ $labels.instance }} is damaged."
          description: >-
            /readyz names the file. Stop the server, and put that file back or restore a backup.
            A node of a cluster can instead be started on an empty folder.

      - alert: RecsvcDiskFull
        expr: recsvc_store_free_bytes < recsvc_store_reserve_bytes
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} refuses writes, since its disk has only {{ $value | humanize }}B free."
          description: Free some space, or grow the disk. Lists are still served, and writes resume without a restart.

      - alert: RecsvcDiskLow
        expr: |
          recsvc_store_free_bytes < 2 * recsvc_store_reserve_bytes + 1e9
            and recsvc_store_free_bytes >= recsvc_store_reserve_bytes
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The disk of {{ $labels.instance }} has {{ $value | humanize }}B free, which may be too little for an import."
          description: Grow the disk to over three times the store's size, or delete old plays with --keep-plays.

  - name: recsvc-cluster
    rules:
      - alert: RecsvcClusterCutOff
        expr: recsvc_cluster_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach NATS, so it refuses writes and serves the data that it has."
          description: Check that most NATS servers are up, and that the node can reach them. GET /cluster gives the error.

      - alert: RecsvcClusterLag
        expr: recsvc_cluster_stale_seconds > 60 and recsvc_cluster_connected == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} was last up to date with its cluster {{ $value | humanizeDuration }} ago."
          description: >-
            Read GET /cluster twice. If "applied" grows, the node is catching up, as after a large import.
            If it does not, "faults" says why.

      # The faults "link" and "store" have their own alerts above.
      - alert: RecsvcClusterFault
        expr: recsvc_cluster_fault{kind!~"link|store"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has a lasting fault of the kind {{ $labels.kind }}."
          description: GET /cluster gives the detail, and "Failures" in docs/cluster.md says what to do.
