"""However counts are laid out, they are read as themselves or refused: never as other counts.

`LAYOUT_SEEDS=20000` tries more than the usual 100.
"""

import os
from random import Random

from cardroom.files.sheets.account import SheetRefused
from tests import sheets
from tests.cardroom.files.random_sheets import Counted, RandomSheet, random_counts

SEEDS = range(int(os.environ.get("LAYOUT_SEEDS", "100")))


def read(folder, sheet):
    path = sheets.write(folder / f"counts.{sheet.ending}", *sheet.tabs)
    try:
        found = sheets.counts(path)
    except SheetRefused:
        return None
    return sorted(
        Counted(c.day, c.shift, c.table, c.box, c.amount_cents, (c.counted_by, c.verified_by))
        for c in found
    )


def test_counts_are_read_as_themselves_or_refused(tmp_path):
    refused = 0
    for seed in SEEDS:
        random = Random(seed)
        counts = random_counts(random)
        found = read(tmp_path, RandomSheet(counts, random))
        assert found in (sorted(counts), None), f"seed {seed}"
        refused += found is None
    # Refusing everything would pass too. Most of these are for a hidden row.
    assert refused < len(SEEDS) / 4


def test_a_lost_row_is_caught_by_the_totals(tmp_path):
    tried = 0
    for seed in SEEDS[::2]:
        random = Random(seed)
        counts = [count._replace(cents=count.cents + 1) for count in random_counts(random)]
        sheet = RandomSheet(counts, random)
        if sheet.has_totals:
            sheet.tabs[-1].rows[sheet.last_count_row] = [""]
            tried += 1
            assert read(tmp_path, sheet) is None, f"seed {seed}"
    assert tried > len(SEEDS) / 8
