"""Jackpots: their meters and awards, their daily signs and their bank accounts."""
