"""Every way of cheating that is tried, and who must notice it. test_attacks.py plays them.

An attack changes the books of room.py, or writes `scene.bundle`, or both. If it writes no bundle,
the closed day is then exported in the ordinary way. Honest cases and known limits are here too.
"""

from importlib import import_module

# Importing a module adds its attacks to the catalogue. The published vectors are in this order.
for _module in (
    "honest",
    "crude_edits",
    "forged_records",
    "signed_again",
    "against_the_witness",
    "on_the_files",
):
    import_module(f"{__name__}.{_module}")
