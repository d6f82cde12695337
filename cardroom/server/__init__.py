"""The processes that `cardroom serve` runs."""
