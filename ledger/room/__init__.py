"""The room: its clock, tables, rule sets and jackpots, and each version of them."""
