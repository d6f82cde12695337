"""The room's saved layout for each kind of sheet. It decides how money is read, so is logged."""

import msgspec

from audit import log
from audit.envelope import Payload
from audit.models import Record
from audit.projection import record
from cardroom.files.counts import COUNTS
from cardroom.files.room_facts import RoomFacts
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.layout import Layout
from cardroom.files.sheets.vocabulary import Vocabulary
from cardroom.files.slips import SLIPS
from games.errors import Refusal

KINDS = {"counts": COUNTS, "slips": SLIPS}


class LayoutRecord(Payload, kw_only=True):
    KIND = "sheet_layout"
    sheet: str
    """Either "counts" or "slips"."""
    layout: Layout


def saved_layout(sheet: str) -> Layout:
    for stored in Record.objects.filter(kind=LayoutRecord.KIND).order_by("-position"):
        if (data := stored.envelope.read(LayoutRecord)).sheet == sheet:
            return data.layout
    return Layout()


def save_layout(sheet: str, layout: Layout, *, by: str) -> None:
    """Replace the saved layout. What holds for one file only is not saved."""
    # This refuses a meaning that no column has, which would spoil every later sheet.
    Headings(KINDS[sheet], Vocabulary(RoomFacts(), layout))
    with log.writing():
        if layout.lasting() != saved_layout(sheet):
            record(LayoutRecord(sheet=sheet, layout=layout.lasting()), by=by)


def parse_layout(given: object) -> Layout:
    try:
        return msgspec.convert(given, Layout)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise Refusal("bad_value", str(error)[:300], field="layout") from None
