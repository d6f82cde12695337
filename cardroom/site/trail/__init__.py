"""The audit trail: the log's records as sentences."""
