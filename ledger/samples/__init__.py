"""Choosing video to review at counted tables, and what the review shows."""
