"""Who put a record in the books, how it came in, and who approved it."""

from collections.abc import Collection

from audit.envelope import Payload, unseal
from audit.models import Record
from ledger.exports import Column
from ledger.models import Request, Round
from ledger.records import CorrectionRecord, PrizeRecord

ORIGIN_COLUMNS = (
    Column("by", "Recorded by"),
    Column("source", "Came in"),
    Column("approved_by", "Approved by"),
)
_SOURCES = {
    **dict(Round.Source.choices),
    "sheet": "On a sheet",
    "api": "Through the API",
    "blind": "Typed by two logins",
    CorrectionRecord.KIND: "By a correction",
    PrizeRecord.KIND: "Asked for",
}


class Origin(Payload, kw_only=True):
    """Two fields that several kinds of record share."""

    source: str = ""
    request: int | None = None


def origins(positions: Collection[int]) -> dict[int, dict[str, str | None]]:
    """The cells of ORIGIN_COLUMNS for each of these records."""
    bodies = Record.objects.filter(position__in=positions).values_list("body", flat=True)
    read = [(stored, stored.read(Origin)) for stored in map(unseal, bodies)]
    requests = Request.objects.filter(position__in=[o.request for _, o in read if o.request])
    approvers = dict(requests.values_list("position", "decided_by"))
    return {
        stored.position: {
            "by": stored.by,
            "source": _SOURCES.get(stored.kind) or _SOURCES.get(origin.source),
            "approved_by": approvers.get(origin.request or -1),
        }
        for stored, origin in read
    }


class _Token(Payload, kw_only=True):
    """What is needed here of the record that issues or revokes a token."""

    KIND = "token"
    action: str
    token: str
    table: str = ""


def token_issuers(table: str, size: int) -> str | None:
    """Who issued the tokens that a table had when the log had this many records.

    A round that is sent whole does not say which of them sent it.
    """
    issuers: dict[str, str] = {}
    earlier = Record.objects.filter(kind=_Token.KIND, position__lt=size).order_by("position")
    for stored in map(unseal, earlier.values_list("body", flat=True)):
        token = stored.read(_Token)
        if token.action == "revoke":
            issuers.pop(token.token, None)
        elif token.table == table:
            issuers[token.token] = stored.by
    return ", ".join(dict.fromkeys(issuers.values())) or None
