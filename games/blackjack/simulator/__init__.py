"""Invented play: patrons, their wagers, and cards from real shoes. The same seed, the same play."""
