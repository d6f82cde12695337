"""The HTTP API. Its views name a duty, read the request, and call a service."""
