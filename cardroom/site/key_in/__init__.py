"""Typing in a round by hand."""
