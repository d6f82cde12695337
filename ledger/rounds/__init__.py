"""Finished rounds. Each goes through `prepare`, `record` and `stored`, in that order."""
