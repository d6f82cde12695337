"""Witnesses, who countersign a room's checkpoints outside the room (c2sp.org/tlog-witness).

The room's side is `addresses`, `sending` and `selectors`. The witness's side is `store` and
`server`, which need neither Django nor PostgreSQL.
"""
