"""Health probes, metrics and the request log."""
