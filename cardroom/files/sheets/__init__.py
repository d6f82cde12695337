"""Turns the grids of a file into plain rows, however the sheet is laid out.

The stages are `tables` (which uses `headers` and `titles`), `reshaping`, the reader of one kind of
sheet, and `totals`. Each writes what it left out or could not settle in the `account`.
"""
