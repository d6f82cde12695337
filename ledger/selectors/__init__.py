"""Reads of the books that pages, the API and commands share. Nothing here writes."""
