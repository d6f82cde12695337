import pytest

from cardroom.files.counts import read_counts
from games.money import decimal_dollars
from tests import sheets
from tests.sheets import tab


@pytest.fixture
def read(tmp_path):
    """Returns the counts in brief. `read.notes` is then what the user was told."""

    def write_and_read(*tabs, ending="csv", **layout):
        tabs = [tab(one) if isinstance(one, str) else one for one in tabs]
        sheet = sheets.opened(sheets.write(tmp_path / f"counts.{ending}", *tabs), **layout)
        write_and_read.counts = [count for _, count in read_counts(sheet)]
        write_and_read.notes = "\n".join(sheet.account.notes())
        return sorted(
            f"{c.day:%m-%d} {c.shift} {c.table} {c.box} {decimal_dollars(c.amount_cents)}"
            for c in write_and_read.counts
        )

    return write_and_read
