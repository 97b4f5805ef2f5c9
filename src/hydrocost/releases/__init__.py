"""Publishing, and the history of what was published. Nothing here needs pandas or Dagster."""
