"""The rules that an honest log keeps, whatever its hashes say: approvals, duplicates and times.

The books and bundles are checked by this same code. docs/evidence-format.md lists the rules.
"""

from collections.abc import Callable, Collection
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec

from audit.authors import same_person
from audit.envelope import Envelope, Payload, make_key, seal
from audit.repairs import RepairRecord
from games.result import EDITION
from ledger import records
from ledger.records import DecisionRecord, RequestRecord, round_key
from ledger.room.placement_check import Filed
from ledger.room.versions import Schedule

ALWAYS_APPROVED = {"correction", "make_good", "jackpot_adjustment"} | {
    kind.KIND for kind in vars(records).values() if getattr(kind, "APPROVAL", "") == "always"
}
APPROVED_ONCE_CLOSED = {
    *("round", "count", "slip", "explanation", "jackpot_posting", "jackpot_deposit", "close"),
}
ON_THE_REQUESTS_DAY = {"round", "correction", "count", "slip", "make_good"}
ONLY_MENTION_A_REQUEST = {"decision", "events"}

FIRST_PINNED_EDITION = 2
"""No release that writes a pin books a round or closes a day under an earlier one."""

CLOCK_NOTICE = timedelta(hours=1)
CLOCK_FAULT = timedelta(days=30)
"""A clock that was wrong may be set back, but not by as much as this."""
UNATTENDED = {"verification", "pin", "login"}
"""The server writes these whatever its clock says. One bad start must not fail the log for good."""

MALFORMED = (
    *(msgspec.MsgspecError, ValueError, LookupError, TypeError, AttributeError),
    *(RecursionError, OverflowError),
)
"""What reading a record may raise. Whoever holds the key can sign anything."""


class _Fields(Payload):
    """The fields that the rules read, from any kind of record but a round."""

    request: int | None = None
    table: Any = ""
    round: Any = ""
    day: Any = None
    counted_by: Any = ""
    verified_by: Any = ""
    action: Any = ""
    token: Any = ""
    user: Any = ""
    edition: int = 1


class _Asked(NamedTuple):
    by: str
    day: date | None
    change: bytes
    state: str = "not decided"


class Memory(msgspec.Struct):
    """What the rules need to know of the records so far."""

    requests: dict[int, _Asked] = {}
    corrected: set[int | None] = set()
    closed_through: date = date.min
    rooms: dict[int, str] = {}
    tokens: dict[str, tuple[str, str]] = {}
    """For each personal token that is not revoked: who holds it, and who issued it."""
    last_at: datetime | None = None
    editions: dict[str, tuple[int, int]] = {}
    """For `round` and `close`: the latest edition in use, and the record that first showed it."""


class Meaning:
    """Takes records in order, and calls `fail` with each rule that one of them breaks."""

    def __init__(
        self,
        fail: Callable[[str], None],
        memory: Memory,
        *,
        may_lack_request: Collection[str] = (),
        keys_are_unique: bool = False,
    ) -> None:
        """`may_lack_request` names the kinds whose request need not be among the records.

        With `keys_are_unique` the caller checks that, and no key is kept in memory here.
        """
        self._fail = fail
        self._may_lack_request = may_lack_request
        self._keys: set[bytes] | None = None if keys_are_unique else set()
        self._memory = memory
        self.notices: list[str] = []
        self.old_edition = 0
        """How many rounds and corrections are not of today's edition of the settlement."""

    def add(self, stored: Envelope, filed: Filed | None = None) -> None:
        """`filed` is a round's or correction's data, if the caller has read it already."""
        if fault := self._time(stored) or self._once(stored) or self._content(stored, filed):
            self._fail(f"record {stored.position} ({stored.kind}) {fault}")

    def _time(self, stored: Envelope) -> str | None:
        back = (self._memory.last_at or stored.at) - stored.at
        if stored.kind not in UNATTENDED:
            self._memory.last_at = stored.at
            if back > CLOCK_FAULT:
                return f"is dated {stored.at:%Y-%m-%d}, {back.days:,} days before an earlier record"
        if back > CLOCK_NOTICE:
            self.notices.append(
                f"Record {stored.position} is dated {back // CLOCK_NOTICE:,} hours before an "
                "earlier record: the server's clock was set back, or the record is backdated."
            )
        return None

    def _once(self, stored: Envelope) -> str | None:
        if self._keys is None or stored.key is None:
            return None
        key = sha256(stored.key.encode()).digest()[:16]
        if key in self._keys:
            return "is there twice: an earlier record has the same key"
        self._keys.add(key)
        return None

    def _content(self, stored: Envelope, filed: Filed | None) -> str | None:
        if stored.kind in {"round", "correction"}:
            filed = filed or stored.read(Filed)
            self.old_edition += filed.edition < EDITION
            return (
                self._approval(stored, filed.request)
                or self._round(stored, filed)
                or self._edition("round", filed.edition, stored.position, filed.request)
            )
        if stored.kind == "events":
            return None  # No rule reads these, and a live round has dozens.
        data = stored.read(_Fields)
        return self._approval(stored, data.request) or self._other(stored, data)

    def _round(self, stored: Envelope, data: Filed) -> str | None:
        if stored.kind == "round":
            is_keyed = stored.key == round_key(data.round.table, data.round.round)
            return None if is_keyed else "lacks its round's key, so the round may be there twice"
        if data.corrects in self._memory.corrected:
            return f"corrects record {data.corrects}, which another correction had replaced"
        self._memory.corrected.add(data.corrects)
        return None

    def _other(self, stored: Envelope, data: _Fields) -> str | None:
        match stored.kind:
            case "room":
                self._memory.rooms[stored.position] = seal(stored).decode()
            case "request":
                change = _fingerprint(stored.read(RequestRecord).change)
                self._memory.requests[stored.position] = _Asked(stored.by, stored.day, change)
            case "decision":
                return self._decision(stored, stored.read(DecisionRecord))
            case "token" if data.action == "issue" and data.user:
                self._memory.tokens[data.token] = data.user, stored.by
            case "token":
                self._memory.tokens.pop(data.token, None)
            case "award" if stored.key != make_key("award", data.table, data.round):
                return "lacks its round's key, so the jackpot may be awarded twice"
            case "count" if same_person(data.counted_by, data.verified_by):
                return f"was counted and verified by one person, {data.counted_by}"
            case "close":
                if (stored.key, data.day) != (make_key("close", stored.day), str(stored.day)):
                    return "does not name its own gaming day"
                self._memory.closed_through = stored.gaming_day
                return self._edition("close", data.edition, stored.position)
            case "pin":
                for kind in ("round", "close"):
                    self._edition(kind, FIRST_PINNED_EDITION, stored.position)
            case "repair":
                tables = "; ".join(map(str, stored.read(RepairRecord).tables))
                self.notices.append(
                    f"On {stored.at:%Y-%m-%d}, {stored.by} put right rows that were not what the "
                    f"log gives (record {stored.position}): {tables}."
                )
        return None

    def _edition(
        self, of: str, edition: int, position: int, asked: int | None = None
    ) -> str | None:
        """An earlier edition is laxer, so a room may not go back to one.

        A change that was asked for before an upgrade is made just as it was asked.
        """
        latest, since = self._memory.editions.get(of, (1, 0))
        if edition > latest:
            self._memory.editions[of] = edition, position
        elif edition < latest and (asked or position) > since:
            return f"goes back to edition {edition}, though record {since} shows edition {latest}"
        return None

    def _decision(self, stored: Envelope, decision: DecisionRecord) -> str | None:
        number, asked = decision.request, self._memory.requests.get(decision.request)
        if asked is None:
            return f"decides record {number}, which is no request"
        if asked.state != "not decided":
            return f"decides request {number} a second time"
        self._memory.requests[number] = asked._replace(
            state="approved" if decision.approved else "rejected"
        )
        if not decision.approved:
            return None
        if same_person(stored.by, asked.by):
            return f"is {stored.by}'s approval of their own request {number}"
        self.notices += [
            f"{stored.by} approved request {number} of {asked.by}, who had issued them token "
            f"{token}. One person could have done both."
            for token, (holder, issuer) in self._memory.tokens.items()
            if same_person(holder, stored.by) and same_person(issuer, asked.by)
        ]
        return None

    def _approval(self, stored: Envelope, number: int | None) -> str | None:
        if stored.kind in ONLY_MENTION_A_REQUEST:
            return None
        if number is None:
            return self._needed_approval(stored)
        if (asked := self._memory.requests.get(number)) is None:
            is_excused = stored.kind in self._may_lack_request and number < stored.position
            return None if is_excused else f"cites record {number}, which is no request"
        if asked.state != "approved":
            return f"cites request {number}, which was {asked.state}"
        self._memory.requests[number] = asked._replace(state="carried out before")
        if _fingerprint(stored.data) != asked.change or (
            stored.kind in ON_THE_REQUESTS_DAY and stored.day != asked.day
        ):
            return f"is not the change that request {number} asked for"
        return None

    def _needed_approval(self, stored: Envelope) -> str | None:
        if stored.kind in ALWAYS_APPROVED:
            return "is a change that nobody asked for"
        is_late = (
            stored.kind in APPROVED_ONCE_CLOSED and stored.gaming_day <= self._memory.closed_through
        )
        if is_late and not self._is_sample(stored):
            return f"was added to gaming day {stored.day} after its close, with no approval"
        return None

    def _is_sample(self, stored: Envelope) -> bool:
        """A sample is reviewed on video, often after its day has closed, and moves no money."""
        if stored.kind != "round":
            return False
        data = stored.read(Filed)
        room = Schedule([self._memory.rooms[data.room]]).room(data.room)
        assignment = room.assignment_on(data.round.table, stored.gaming_day)
        return assignment is not None and assignment.counted


def _fingerprint(data: msgspec.Raw) -> bytes:
    """Equal for a request's change and the record that carries it out."""
    fields = msgspec.json.decode(data, type=dict[str, Any])
    fields.pop("request", None)
    return sha256(msgspec.json.encode(fields, order="sorted")).digest()
