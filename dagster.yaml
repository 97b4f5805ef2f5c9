# `hydrocost serve` and the cluster use this file. `dagster dev` uses its copy at the project's root.
telemetry:
  enabled: false
# The web UI's newsletter prompt, which talks to Dagster's own servers.
nux:
  enabled: false

# The workspace's file lock puts runs in order. A slot in Dagster's queue would outlive a killed run.
concurrency:
  runs:
    max_concurrent_runs: -1

# Steps print nothing. What they have to say goes to this logger, and so into the run's log.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
python_logs:
  managed_python_loggers: [hydrocost.progress]

retention:
  sensor:
    purge_after_days:
      skipped: 2
