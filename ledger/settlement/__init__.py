"""Settle one round and work out its postings. Pure: no database and no clock."""
