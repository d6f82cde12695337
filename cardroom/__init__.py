"""Wiring: settings, command line, embedded database, tasks and the site."""
