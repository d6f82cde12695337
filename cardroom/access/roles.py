"""Roles and their duties. The admin and the API both ask here, and anything unlisted is denied."""

from enum import StrEnum, auto
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.contrib.auth.models import AnonymousUser, User


class Role(StrEnum):
    """Each is a Django group of this name."""

    TABLE = auto()
    FLOOR = auto()
    ACCOUNTANT = auto()
    JACKPOTS = auto()
    REGULATOR = auto()
    ADMINISTRATOR = auto()


class Duty(StrEnum):
    SEND_EVENTS = auto()
    READ_PLAY = auto()
    """Rounds, their events and coverage, findings, corrections and rule sets."""
    READ_BOOKS = auto()
    """Drops, counts, slips, postings and financial reports."""
    READ_JACKPOTS = auto()
    READ_LOG = auto()
    """The audit trail, the feed, checkpoints and evidence."""
    READ_NAMES = auto()
    RECORD_ROUNDS = auto()
    """Key in or upload hand histories."""
    REVIEW = auto()
    CORRECT = auto()
    """Ask for a correction, or approve another person's."""
    COUNT = auto()
    """Record counts and slips, explain variances, and approve another person's."""
    CLOSE_DAY = auto()
    KEEP_JACKPOTS = auto()
    """Post a jackpot, and ask to adjust it or to pay an award."""
    FUND_JACKPOTS = auto()
    """Record deposits, and approve another person's adjustment."""
    MANAGE_ROOM = auto()
    SEE_PEOPLE = auto()
    """Who has which role or token."""
    MANAGE_PEOPLE = auto()


_READS = frozenset(duty for duty in Duty if duty.name.startswith("READ_"))

DUTIES: dict[Role, frozenset[Duty]] = {
    Role.TABLE: frozenset({Duty.SEND_EVENTS}),
    Role.FLOOR: frozenset(
        {Duty.READ_PLAY, Duty.READ_JACKPOTS, Duty.RECORD_ROUNDS, Duty.REVIEW, Duty.CORRECT}
    ),
    Role.ACCOUNTANT: _READS
    | {
        Duty.RECORD_ROUNDS,
        Duty.REVIEW,
        Duty.CORRECT,
        Duty.COUNT,
        Duty.CLOSE_DAY,
        Duty.FUND_JACKPOTS,
    },
    Role.JACKPOTS: frozenset(
        {Duty.READ_PLAY, Duty.READ_JACKPOTS, Duty.KEEP_JACKPOTS, Duty.FUND_JACKPOTS}
    ),
    Role.REGULATOR: _READS | {Duty.SEE_PEOPLE},
    Role.ADMINISTRATOR: frozenset(Duty) - {Duty.SEND_EVENTS},
}

_APPROVALS = {
    "adjustment": Duty.FUND_JACKPOTS,
    "award": Duty.FUND_JACKPOTS,
    "count": Duty.COUNT,
    "slip": Duty.COUNT,
    "withdraw_count": Duty.COUNT,
    "deposit": Duty.FUND_JACKPOTS,
    "posting": Duty.FUND_JACKPOTS,
    "room": Duty.MANAGE_ROOM,
}
_READING = {"books": Duty.READ_BOOKS, "jackpots": Duty.READ_JACKPOTS, "play": Duty.READ_PLAY}


def roles_of(user: "User | AnonymousUser") -> frozenset[Role]:
    if not user.is_active:
        return frozenset()
    if "cardroom_roles" not in vars(user):
        names = set(user.groups.values_list("name", flat=True))
        names |= {Role.ADMINISTRATOR} if user.is_superuser else set()
        vars(user)["cardroom_roles"] = frozenset(role for role in Role if role in names)
    roles: frozenset[Role] = vars(user)["cardroom_roles"]
    return roles


def may(user: "User | AnonymousUser", duty: Duty) -> bool:
    return any(duty in DUTIES[role] for role in roles_of(user))


def duty_to_decide(request_kind: str) -> Duty:
    return _APPROVALS.get(request_kind, Duty.CORRECT)


def duty_to_read(subject: str) -> Duty:
    """The duty that a report with this subject needs."""
    return _READING[subject]
