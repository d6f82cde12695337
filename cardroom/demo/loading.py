"""Fills the demo's books. Running it again adds nothing."""

from datetime import date
from pathlib import Path

from django.contrib.auth.models import User

from cardroom import terminal
from cardroom.files.text import read_text
from cardroom.home import secret
from cardroom.importing import Importer
from cardroom.sheet_intake import take_counts
from games.errors import Refusal
from ledger import jackpot_desk, tally
from ledger.journal import is_closed
from ledger.models import Sign
from ledger.room import parse_room_file
from ledger.rooms import apply_room, schedule

SAMPLE = Path(__file__).with_name("sample")
SAMPLE_DAY = date(2026, 12, 1)
JACKPOT = "royal"


def load() -> None:
    room = parse_room_file(read_text(SAMPLE / "room.toml"))
    if not schedule().versions:
        apply_room(room, by="administrator")
    if not is_closed(SAMPLE_DAY) and not Sign.objects.filter(day=SAMPLE_DAY).exists():
        jackpot_desk.post(name=JACKPOT, at=room.clock.start_of(SAMPLE_DAY), by="jackpots")
    Importer(by="accountant", on_refusal=terminal.complain).run([SAMPLE / "rounds.jsonl"])
    if problems := take_counts(SAMPLE / "counts.csv", by="accountant").problems:
        raise Refusal("bad_sheet", problems[0])
    jackpot_desk.deposit(
        name=JACKPOT, cents=1000_00, reference="D-1201", day=SAMPLE_DAY, by="jackpots"
    )
    tally.catch_up()


def logins() -> list[tuple[str, str]]:
    """User names and their generated passwords."""
    password = secret("demo-password")[:16]
    user, _ = User.objects.get_or_create(username="administrator")
    user.is_staff = user.is_superuser = True
    user.set_password(password)
    user.save()
    return [(user.username, password)]
