"""Fills the demo's books, whole or not at all. Running it again adds nothing."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from django.contrib.auth.models import User

from audit import log, verdicts
from audit.authors import SYSTEM
from cardroom.access import people
from cardroom.access.roles import Role
from cardroom.demo import other_days
from cardroom.demo.dates import redated, sample_day_now
from cardroom.demo.other_days import PROGRESSIVE
from cardroom.evidence.verify_books import verify_books
from cardroom.files.text import read_text
from cardroom.installation.home import secret
from cardroom.intake.histories import Importer
from cardroom.intake.sheets import take_counts
from games.errors import Refusal
from ledger import tally
from ledger.jackpots import desk
from ledger.models import Sign
from ledger.room.definition import Room, parse_room_file
from ledger.room.store import apply_room, schedule

SAMPLE = Path(__file__).with_name("sample")
MORE_TABLES = Path(__file__).with_name("more_tables.toml")
HISTORY_DAYS = 30
PEOPLE = {role.value: role for role in people.PERSON_ROLES} | {"verifier": Role.ACCOUNTANT}
"""One for each role, and a second accountant to recount and approve."""


def load(history_days: int = HISTORY_DAYS) -> None:
    with log.writing(wait_ms=0):
        if schedule().versions:
            return
        for username, role in PEOPLE.items():
            people.add_user(username, [role], by=SYSTEM)
        day = sample_day_now()
        room_file = read_text(SAMPLE / "room.toml") + read_text(MORE_TABLES)
        room = parse_room_file(redated(room_file, day))
        apply_room(room, by="administrator")
        other_days.before(day, room, history_days)
        other_days.review_video(day, room, history_days)
        _load_sample(day, room)
        other_days.beside(day, room)
        other_days.after(day, room)
        tally.catch_up()


def sample_day() -> date:
    """The day on which these books have the sample: the first that the progressive was posted."""
    return Sign.objects.filter(jackpot=PROGRESSIVE).earliest("position").day


def _load_sample(day: date, room: Room) -> None:
    desk.post(name=PROGRESSIVE, at=room.clock.start_of(day), by="jackpots")
    with TemporaryDirectory() as folder:
        rounds, counts = Path(folder, "rounds.jsonl"), Path(folder, "counts.csv")
        for copy in (rounds, counts):
            copy.write_text(redated(read_text(SAMPLE / copy.name), day), encoding="utf-8")
        Importer(by="accountant", on_refusal=_refuse).run([rounds])
        if problems := take_counts(counts, by="accountant").problems:
            _refuse(problems[0])
    desk.deposit(name=PROGRESSIVE, cents=1000_00, reference=f"D-{day:%m%d}", day=day, by="jackpots")


def _refuse(problem: str) -> None:
    raise Refusal("bad_sheet", problem)


def verify_once() -> None:
    """Verify the books if no one has yet, so that the dashboard has a result to show."""
    if verdicts.latest() is None:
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
