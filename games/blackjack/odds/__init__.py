"""Exact odds of the side bets from a fresh shoe, judged by the code that settles them."""
