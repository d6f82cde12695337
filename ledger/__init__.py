"""The books: coverage, postings, drops, jackpots, the day's close and reports."""
