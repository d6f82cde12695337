"""Any other player-banked game. The record declares each result, and the rest is checked."""
