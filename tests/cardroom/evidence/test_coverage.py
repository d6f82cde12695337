"""Every line of a bundle's pins is read, or the bundle is refused."""

from pathlib import Path
from zipfile import ZipFile

import pytest

from audit.envelope import unseal
from audit.signed_notes import Head, Note
from cardroom.evidence import coverage, layout

BUNDLE = Path(__file__).parents[3] / "docs/vectors/honest-day.zip"


def read_pins(times):
    with ZipFile(BUNDLE) as bundle:
        said = unseal(bundle.read(layout.STATEMENT)).read(layout.EvidenceRecord)
        head = Head.of(Note.parse(bundle.read(layout.CHECKPOINT).decode()))
        lines = bundle.read(layout.PINS).splitlines()
    return coverage.Coverage(said, head, lines * times).has_pin(head)


def test_a_pin_may_be_there_only_once():
    assert read_pins(times=1)
    with pytest.raises(layout.BadBundle, match="twice"):
        read_pins(times=2)


def test_pins_past_the_limit_are_not_passed_over(monkeypatch):
    monkeypatch.setattr(coverage, "MAX_PINS", 1)
    with pytest.raises(layout.BadBundle, match="more than 1"):
        read_pins(times=1)
