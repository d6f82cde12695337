"""Fills the demo's books, whole or not at all. Running it again adds nothing."""

from datetime import date
from pathlib import Path

from django.contrib.auth.models import User

from audit import log
from audit.authors import SYSTEM
from audit.models import Verification
from cardroom.access import people
from cardroom.access.roles import Role
from cardroom.demo import other_days
from cardroom.evidence.verify_books import verify_books
from cardroom.files.text import read_text
from cardroom.installation.home import secret
from cardroom.intake.histories import Importer
from cardroom.intake.sheets import take_counts
from games.errors import Refusal
from ledger import tally
from ledger.jackpots import desk
from ledger.room.definition import Room, parse_room_file
from ledger.room.store import apply_room, schedule

SAMPLE = Path(__file__).with_name("sample")
SAMPLE_DAY = date(2026, 12, 1)
JACKPOT = "royal"
PEOPLE = {role.value: role for role in people.PERSON_ROLES} | {"verifier": Role.ACCOUNTANT}
"""One for each role, and a second accountant to recount and approve."""


def load() -> None:
    with log.writing(wait_ms=0):
        if schedule().versions:
            return
        for username, role in PEOPLE.items():
            people.add_user(username, [role], by=SYSTEM)
        room = parse_room_file(read_text(SAMPLE / "room.toml"))
        apply_room(room, by="administrator")
        other_days.before(SAMPLE_DAY, room)
        _sample_day(room)
        other_days.after(SAMPLE_DAY, room)
        tally.catch_up()


def _sample_day(room: Room) -> None:
    desk.post(name=JACKPOT, at=room.clock.start_of(SAMPLE_DAY), by="jackpots")
    Importer(by="accountant", on_refusal=_refuse).run([SAMPLE / "rounds.jsonl"])
    if problems := take_counts(SAMPLE / "counts.csv", by="accountant").problems:
        _refuse(problems[0])
    desk.deposit(name=JACKPOT, cents=1000_00, reference="D-1201", day=SAMPLE_DAY, by="jackpots")


def _refuse(problem: str) -> None:
    raise Refusal("bad_sheet", problem)


def verify_once() -> None:
    """Verify the books if no one has yet, so that the dashboard has a result to show."""
    if not Verification.objects.exists():
        verify_books(by=SYSTEM)


def logins() -> list[tuple[str, str]]:
    """User names and their generated passwords. One that a visitor changed is put back."""
    found = []
    for user in User.objects.filter(username__in=PEOPLE, is_active=True).order_by("username"):
        password = secret(f"demo-password-{user.username}")[:16]
        if not (user.has_usable_password() and user.check_password(password)):
            people.set_password(user, password, by=SYSTEM)
        found.append((user.username, password))
    return found
