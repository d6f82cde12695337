"""Each kind of record, told in a sentence that leads to its page."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Q
from django.template.defaultfilters import pluralize

from audit.envelope import Envelope, P, Payload
from audit.handovers import KeyRecord
from audit.models import Record
from audit.pins import PinRecord
from audit.repairs import RepairRecord
from audit.reviews import ReviewRecord
from audit.verdicts import VerificationRecord
from cardroom.access import records as access
from cardroom.evidence.layout import EvidenceRecord
from cardroom.intake.blind_counts import SetAsideRecord
from cardroom.intake.sheet_layouts import LayoutRecord
from cardroom.site.links import link
from games.findings import CODES
from games.money import dollars
from ledger import live, records
from ledger.live.records import EventsRecord, IdReusedRecord, LeftOpenRecord
from ledger.models import Request, Round
from ledger.samples.records import ClipRecord, DrawRecord

Place = tuple[str, str]
"""A table and a round's number."""


class Told(NamedTuple):
    text: str
    url: str = ""
    round: Place | None = None
    """A round whose replay it leads to, if that round is in the books."""
    request: int | None = None
    """A request whose summary ends the sentence."""


_TELLERS: dict[str, tuple[type[Payload], str, Callable[[Any, Envelope], Told]]] = {}


def label_of(kind: str) -> str:
    return _TELLERS[kind][1] if kind in _TELLERS else kind.replace("_", " ").capitalize()


def tell(page: Sequence[Record]) -> list[tuple[str, str]]:
    """Each record's sentence and the address that it leads to, in a constant number of queries."""
    secret = live.withheld(record.position for record in page)
    told = [_tell(record, is_secret=record.position in secret) for record in page]
    rounds = _positions({item.round for item in told if item.round})
    # Asking for request 0, which cannot exist, makes one query even if the page has no request.
    requests = Request.objects.in_bulk([item.request or 0 for item in told])
    lines = []
    for text, url, place, number in told:
        ending = f": {_summary(requests[number])}" if number in requests else ""
        target = link("round", rounds[place]) if place in rounds else url
        lines.append((text + ending, target))
    return lines


def _tell(record: Record, *, is_secret: bool) -> Told:
    if is_secret:
        text = "Sent events of a round that is still in play"
        return Told(text, link("round_in_play", record.position))
    if record.kind not in _TELLERS:
        return Told(f"Made a record of the kind “{label_of(record.kind).lower()}”")
    payload, _, teller = _TELLERS[record.kind]
    return teller(record.envelope.read(payload), record.envelope)


def _positions(places: Iterable[Place]) -> dict[Place | None, int]:
    wanted = Q(position=-1)
    for table, number in places:
        wanted |= Q(table=table, number=number)
    found = Round.objects.filter(wanted).values_list("table", "number", "position")
    return {(table, number): position for table, number, position in found}


def _summary(request: Request) -> str:
    if request.kind == Request.Kind.COUNT and request.status == Request.Status.WAITING:
        # Its figure would spoil the approver's blind recount.
        return f"a count at {request.table}, which waits for its blind recount"
    return request.summary


def _tells(payload: type[P], label: str) -> Callable[[Callable[[P, Envelope], Told]], None]:
    def register(teller: Callable[[P, Envelope], Told]) -> None:
        _TELLERS[payload.KIND] = payload, label, teller

    return register


def _about_round(text: str, table: str, number: str, url: str = "") -> Told:
    return Told(f"{text} {table} round {number}", url, (table, number))


def _about_box(text: str, box: Any, envelope: Envelope, ending: str = "") -> Told:
    place = f"the {box.box} box of {box.table}, {box.shift} shift"
    return Told(f"{text} {place}{ending}", link("drop", day=envelope.day))


@_tells(records.RoomRecord, "Room and rules")
def _room(data: records.RoomRecord, envelope: Envelope) -> Told:
    return Told("Recorded a version of the room", link("room_version", envelope.position))


@_tells(records.RoundRecord, "Round")
def _round(data: records.RoundRecord, envelope: Envelope) -> Told:
    verb = {"file": "Imported", "keyed": "Keyed in"}.get(data.source, "Sent")
    return _about_round(verb, data.round.table, data.round.round)


@_tells(records.CorrectionRecord, "Correction")
def _correction(data: records.CorrectionRecord, envelope: Envelope) -> Told:
    return _about_round("Corrected", data.round.table, data.round.round)


@_tells(records.RoundMovedRecord, "Round moved")
def _moved(data: records.RoundMovedRecord, envelope: Envelope) -> Told:
    verb = f"Moved from the {data.shift} shift of {envelope.day} to {data.to}:"
    return _about_round(verb, data.table, data.round)


@_tells(IdReusedRecord, "Round id used again")
def _id_reused(data: IdReusedRecord, envelope: Envelope) -> Told:
    text = "Was refused a new round with the id of"
    return _about_round(text, data.table, data.round, link("rounds_in_play", table=data.table))


@_tells(EventsRecord, "Live events")
def _events(data: EventsRecord, envelope: Envelope) -> Told:
    count = len(data.events)
    verb = "Finished" if data.finished else f"Sent {count} event{pluralize(count)} of"
    return _about_round(verb, data.table, data.round)


@_tells(LeftOpenRecord, "Round left open")
def _left_open(data: LeftOpenRecord, envelope: Envelope) -> Told:
    text = f"Flagged {data.minutes} minutes of silence in"
    return _about_round(text, data.table, data.round, link("rounds_in_play", table=data.table))


@_tells(DrawRecord, "Sample drawn")
def _draw(data: DrawRecord, envelope: Envelope) -> Told:
    count = len(data.clips)
    text = f"Drew {count} clip{pluralize(count)} of video from {data.first} to {data.last}"
    return Told(text, link("sample", envelope.position))


@_tells(ClipRecord, "Clip reviewed")
def _clip(data: ClipRecord, envelope: Envelope) -> Told:
    status = data.status.replace("_", " ")
    return Told(f"Marked clip {data.clip} as {status}", link("clip", data.clip))


@_tells(records.MakeGoodRecord, "Money made good")
def _make_good(data: records.MakeGoodRecord, envelope: Envelope) -> Told:
    moved = "paid to" if data.amount > 0 else "recovered from"
    text = f"Recorded {dollars(abs(data.amount))} {moved} {data.player} for"
    return _about_round(text, data.table, data.round)


@_tells(ReviewRecord, "Review")
def _review(data: ReviewRecord, envelope: Envelope) -> Told:
    where = f"{data.table} round {data.round}" if data.round else data.table
    finding = f"“{CODES.get(data.code, data.code)}” at {where}"
    text = {
        "assign": f"Assigned {finding} to {data.assignee}",
        "note": f"Wrote a note on {finding}",
        "made_good": f"Closed {finding} as made good",
        "reopen": f"Reopened {finding}",
    }.get(data.action, f"{data.action.capitalize()} {finding}")
    return Told(f"{text}: {data.note}" if data.note else text, link("finding", data.finding))


@_tells(records.RequestRecord, "Request")
def _request(data: records.RequestRecord, envelope: Envelope) -> Told:
    return Told("Asked for approval", link("request", envelope.position), None, envelope.position)


@_tells(records.DecisionRecord, "Approval")
def _decision(data: records.DecisionRecord, envelope: Envelope) -> Told:
    verb = "Approved" if data.approved else "Rejected"
    return Told(verb, link("request", data.request), None, data.request)


@_tells(records.CountRecord, "Count")
def _count(data: records.CountRecord, envelope: Envelope) -> Told:
    if data.closed:
        people = f", marked by {data.counted_by} and {data.verified_by}"
        return _about_box("Recorded as closed", data, envelope, people)
    text = f"Recorded a {'recount' if data.recount else 'count'} of {dollars(data.amount)} in"
    people = f", counted by {data.counted_by} and verified by {data.verified_by}"
    return _about_box(text, data, envelope, people)


@_tells(records.CountWithdrawnRecord, "Count withdrawn")
def _count_withdrawn(data: records.CountWithdrawnRecord, envelope: Envelope) -> Told:
    return _about_box("Withdrew the count of", data, envelope)


@_tells(SetAsideRecord, "Count set aside")
def _set_aside(data: SetAsideRecord, envelope: Envelope) -> Told:
    verb = "Disagreed with" if data.why == "disagreed" else "Discarded"
    return _about_box(f"{verb} {data.counted_by}'s count of", data, envelope)


@_tells(LayoutRecord, "Sheet layout")
def _layout(data: LayoutRecord, envelope: Envelope) -> Told:
    choices = "; ".join(data.layout.in_words()) or "nothing special"
    return Told(f"Saved how the room's sheets of {data.sheet} are read: {choices}")


@_tells(records.ExplanationRecord, "Variance explained")
def _explanation(data: records.ExplanationRecord, envelope: Envelope) -> Told:
    variance = f"{dollars(abs(data.variance))} {'over' if data.variance > 0 else 'short'}"
    return _about_box(f"Explained {variance} in", data, envelope, f": {data.text}")


@_tells(records.SlipRecord, "Table slip")
def _slip(data: records.SlipRecord, envelope: Envelope) -> Told:
    slip = f"{data.kind.replace('_', '-')} slip {data.number} for {dollars(data.amount)}"
    text = f"Recorded {slip} at {data.table}, {data.shift} shift"
    return Told(text, link("slips", day=envelope.day))


@_tells(records.TrayRecord, "Tray difference")
def _tray(data: records.TrayRecord, envelope: Envelope) -> Told:
    difference = f"{dollars(abs(data.short))} {'short' if data.short > 0 else 'over'}"
    return Told(f"Booked the tray of {data.table} as {difference}", link("slips", day=envelope.day))


@_tells(records.AwardRevisedRecord, "Award revised")
def _award_revised(data: records.AwardRevisedRecord, envelope: Envelope) -> Told:
    verb = f"Put at {dollars(data.amount)} the {data.jackpot} jackpot's award to"
    if data.shortfall is not None:
        verb = f"Put at {dollars(data.shortfall)} what a later win took from the award to"
    return _about_round(verb, data.table, data.round)


@_tells(records.RestatementRecord, "Round restated")
def _restatement(data: records.RestatementRecord, envelope: Envelope) -> Told:
    return _about_round("Worked out again what is owed on", data.table, data.round)


@_tells(records.UpgradeRecord, "Upgrade")
def _upgrade(data: records.UpgradeRecord, envelope: Envelope) -> Told:
    text = f"Put right {len(data.notes)} error{pluralize(len(data.notes))} of an earlier release"
    return Told(text, link("report", "earlier-days", day=data.day))


@_tells(records.CloseRecord, "Day closed")
def _close(data: records.CloseRecord, envelope: Envelope) -> Told:
    ending = f", with {len(data.left_open)} left open: {data.reason}" if data.left_open else ""
    return Told(f"Closed gaming day {data.day}{ending}", link("close", day=data.day))


@_tells(records.AwardRecord, "Jackpot award")
def _award(data: records.AwardRecord, envelope: Envelope) -> Told:
    text = f"Awarded {dollars(data.amount)} of the {data.jackpot} jackpot to"
    return _about_round(text, data.table, data.round, link("jackpot", data.jackpot))


@_tells(records.SignRecord, "Jackpot posting")
def _sign(data: records.SignRecord, envelope: Envelope) -> Told:
    text = f"Posted the {data.jackpot} jackpot at {dollars(data.amount)}"
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.AdjustmentRecord, "Jackpot adjustment")
def _adjustment(data: records.AdjustmentRecord, envelope: Envelope) -> Told:
    verb = "Raised" if data.amount > 0 else "Reduced"
    text = f"{verb} the {data.jackpot} jackpot by {dollars(abs(data.amount))}"
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.DepositRecord, "Jackpot deposit")
def _deposit(data: records.DepositRecord, envelope: Envelope) -> Told:
    text = (
        f"Recorded deposit {data.reference}, {dollars(data.amount)} for the {data.jackpot} jackpot"
    )
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.PrizeRecord, "Jackpot award paid")
def _prize(data: records.PrizeRecord, envelope: Envelope) -> Told:
    players = len(data.shares)
    to = data.shares[0].player if players == 1 else f"{players} players"
    fund = "reserve" if data.from_reserve else "jackpot"
    text = f"Paid {dollars(data.amount)} of the {data.jackpot} {fund} to {to}: {data.reason}"
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.TransferRecord, "Reserve transfer")
def _transfer(data: records.TransferRecord, envelope: Envelope) -> Told:
    text = f"Moved {dollars(data.amount)} from the {data.jackpot} reserve to its meter"
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.StatementRecord, "Bank statement")
def _statement(data: records.StatementRecord, envelope: Envelope) -> Told:
    account = f"the {data.jackpot} jackpot's account"
    text = f"Recorded the bank's balance of {dollars(data.balance)} in {account} on {data.day}"
    return Told(text, link("jackpot", data.jackpot))


@_tells(records.TaxFormRecord, "W-2G issued")
def _tax_form(data: records.TaxFormRecord, envelope: Envelope) -> Told:
    win = f"{dollars(data.won)} won by {data.player or 'an unnamed player'}"
    return Told(
        f"Issued a W-2G for {win}, with {dollars(data.withheld)} withheld", link("tax_forms")
    )


@_tells(access.LoginRecord, "Login")
def _login(data: access.LoginRecord, envelope: Envelope) -> Told:
    who = data.user or "an unknown name"
    text = {
        "login": "Logged in",
        "second_factor": "Gave the second factor",
        "logout": "Logged out",
        "wrong_password": f"Refused a wrong password for {who}",
        "wrong_code": f"Refused a wrong code for {who}",
        "locked_out": f"Locked out {who} after too many attempts",
    }.get(data.action, label_of(data.action))
    return Told(f"{text}, from {data.address}" if data.address else text)


@_tells(access.PersonRecord, "People and roles")
def _person(data: access.PersonRecord, envelope: Envelope) -> Told:
    who, roles = data.user, ", ".join(data.roles) or "none"
    text = {
        "add": f"Added {who}, with the roles: {roles}",
        "roles": f"Set the roles of {who} to: {roles}",
        "disable": f"Disabled {who}",
        "enable": f"Enabled {who}",
        "password": f"Changed the password of {who}",
        "unlock": f"Unlocked {who}",
        "enrol": f"Set up a second factor for {who}",
        "reset_second_factor": f"Reset the second factor of {who}",
    }.get(data.action, f"{label_of(data.action)}: {who}")
    return Told(text, link("people"))


@_tells(access.TokenRecord, "Token")
def _token(data: access.TokenRecord, envelope: Envelope) -> Told:
    verb = "Issued" if data.action == "issue" else "Revoked"
    holder = f"table {data.table}" if data.table else data.user
    return Told(f"{verb} token {data.token} for {holder}", link("tokens"))


@_tells(access.PlayerNameRecord, "Player's name")
def _player_name(data: access.PlayerNameRecord, envelope: Envelope) -> Told:
    verb = "Recorded" if data.action == "set" else "Erased"
    return Told(f"{verb} the name of player {data.player}", link("player_names"))


@_tells(access.ExportRecord, "Export")
def _export(data: access.ExportRecord, envelope: Envelope) -> Told:
    return Told(f"Exported: {data.what}")


@_tells(EvidenceRecord, "Evidence")
def _evidence(data: EvidenceRecord, envelope: Envelope) -> Told:
    if data.round:
        return _about_round("Exported the receipt of", data.table, data.round)
    return Told(f"Exported the evidence of {data.subject}", link("evidence", day=data.day))


@_tells(PinRecord, "Checkpoint")
def _pin(data: PinRecord, envelope: Envelope) -> Told:
    return Told("Pinned each day's records for a checkpoint", link("evidence"))


@_tells(VerificationRecord, "Verification")
def _verification(data: VerificationRecord, envelope: Envelope) -> Told:
    found = f"{len(data.problems) or 'no'} problem{pluralize(len(data.problems))}"
    what = "the new records" if data.since else "the books"
    return Told(f"Verified {what}, and found {found}", link("evidence"))


@_tells(RepairRecord, "Repair")
def _repair(data: RepairRecord, envelope: Envelope) -> Told:
    rows = sum(table.rows for table in data.tables)
    return Told(f"Put right {rows:,} row{pluralize(rows)} from the log", link("evidence"))


@_tells(KeyRecord, "Signing key")
def _key(data: KeyRecord, envelope: Envelope) -> Told:
    return Told("Replaced the key that signs the log", link("evidence"))
