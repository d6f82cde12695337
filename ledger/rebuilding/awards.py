"""Sets a recorded award against the meter, as the records before it leave that."""

from audit.envelope import Envelope
from games.money import dollars
from ledger.jackpots import order_of_play, takings
from ledger.models import Award, Round, Taking
from ledger.records import AwardRecord, AwardRevisedRecord
from ledger.room.store import schedule


def fault(stored: Envelope) -> str | None:
    """What is false in a record, if it is an award. Call it just before projecting the record."""
    if stored.kind == AwardRecord.KIND:
        won = stored.read(AwardRecord)
        on_meter = max(
            0, takings.winnable(Taking(jackpot=won.jackpot, at=won.at, arrived=won.arrived))
        )
        return _terms(won, stored.position) or _amount(won.amount, on_meter + won.contribution)
    if stored.kind == AwardRevisedRecord.KIND:
        revised = stored.read(AwardRevisedRecord)
        award = Award.objects.get(table=revised.table, round=revised.round)
        # A round that is moved to another day has its amount repeated there.
        if revised.amount != award.amount_cents:
            return _amount(revised.amount, order_of_play.amount(award))
        if revised.shortfall is not None:
            due = next((cents for one, _, cents in order_of_play.shortfalls() if one == award), 0)
            if revised.shortfall != due:
                return f"leaves {dollars(revised.shortfall)} owed, but {dollars(due)} was due"
    return None


def _amount(paid: int, due: int) -> str | None:
    return None if paid == due else f"awards {dollars(paid)}, but the meter gave {dollars(due)}"


def _terms(won: AwardRecord, position: int) -> str | None:
    rooms = [version.room for version in schedule().before(position).versions.values()]
    seeds = {
        room.jackpots[won.jackpot].seed_cents for room in rooms if won.jackpot in room.jackpots
    }
    if won.seed not in seeds:
        return f"reseeds the meter with {dollars(won.seed)}, which was never the jackpot's seed"
    # A live table is paid before its round is recorded.
    row = Round.objects.filter(table=won.table, number=won.round).first()
    if row and row.contribution_cents != won.contribution:
        return f"counts {dollars(won.contribution)} as its round's own part, falsely"
    return None
