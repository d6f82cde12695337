"""What the manual says must be refused, may be refused, or needs a second person."""

from dataclasses import replace

from tests.sequences import facts
from tests.sequences.facts import BAD_BEAT, ROYAL

MUST, MAY = "must be refused", "may be refused"


def needs_second_person(model, fact):
    guarded = model.terms.two_person
    match fact:
        case facts.Hand():
            is_unseen_royal = fact.is_royal and fact.source != "live"
            is_late = fact.day < model.first_open
            return not fact.is_sample and (is_late or (guarded and is_unseen_royal))
        case facts.Count(box):
            return box[0] < model.first_open or (guarded and box in model.counts)
        case facts.Slip(kind, number, day):
            return day < model.first_open or (kind, number) in model.slips
        case facts.Deposit():
            return guarded and fact.cents < 0
        case facts.Posting(day):
            return guarded and day < model.today
        case facts.Terms():
            return guarded and replace(fact, name=model.terms.name) != model.terms
    return not isinstance(fact, facts.Transfer)


def subject(fact):
    """What a fact is about. A request lapses when its subject changes."""
    match fact:
        case facts.Correction(hand):
            return "round", hand.number
        case facts.Count(box) | facts.CountWithdrawn(box):
            return box
        case facts.Slip(kind, number):
            return kind, number
        case facts.Terms():
            return "room"
        case facts.Posting(day):
            return "posting", day
    return None


def objection(model, books, fact, *, is_approval):
    """MUST, MAY, or None if the books have to take the fact. `books` are the model's balances."""
    day = getattr(fact, "day", model.today)
    is_paperwork = isinstance(fact, facts.Deposit | facts.Transfer | facts.Posting)
    if day > model.today or (is_paperwork and day < model.first_open and not is_approval):
        return MUST
    match fact:
        case facts.Count(box) if box[0] > model.today:
            return MUST
        case facts.CountWithdrawn(box) if box not in model.counts:
            return MUST
        case facts.Correction(hand):
            return _to_correction(model, hand)
        case facts.MakeGood():
            return _to_make_good(model, fact)
        case facts.Adjustment():
            return _to_adjustment(model, books, fact)
        case facts.Deposit(name, _, reference, cents):
            if (name, max(day, model.first_open), reference) in model.deposits:
                return MUST
            return _to_taking(model, -cents, books["jackpot_bank", name], day)
        case facts.Prize(facts.ROYAL):
            at = model.won_at(fact)
            if model.meter.is_won_after(at):
                return MAY
            return MUST if fact.cents != model.meter.at(at) else None
        case facts.Prize(_, _, _, cents, False):
            return _to_taking(model, cents, -books["jackpot_liability", BAD_BEAT], day)
        case facts.Prize() | facts.Transfer():
            return _to_taking(model, fact.cents, -books["jackpot_reserve", BAD_BEAT], day)
    return None


def _to_taking(model, cents, held, day):
    """On an earlier day the fund may have held less."""
    if cents < 0:
        return None
    return MUST if cents > held else MAY if day < model.today else None


def _to_adjustment(model, books, adjustment):
    after = adjustment.cents - books["jackpot_liability", adjustment.jackpot]
    if adjustment.cause == "seed_recovery":
        is_seeded = adjustment.jackpot == ROYAL and adjustment.cents < 0
        return MAY if is_seeded and after >= model.terms.seed else MUST
    return MUST if after < 0 else None


def _to_correction(model, hand):
    was, win = model.hands[hand.number], model.meter.wins.get(hand.number)
    if hand == was:
        return MUST
    made_good = model.made_good(hand)
    if hand.is_royal and win and win.is_overtaken and made_good:
        return MAY  # What was made good may be what it lost to a later royal.
    if made_good and not hand.is_void and (win or not hand.is_royal):
        rise = _received(model, hand) - _received(model, was)
        if rise * made_good > 0 and (made_good - sum(model.errors(hand))) * made_good > 0:
            return MUST  # It would show as paid at the table what was made good afterwards.
    is_won_again = hand.is_royal and not was.is_royal
    return MAY if (is_won_again and (win or made_good)) or (win and hand.at != was.at) else None


def _received(model, hand):
    return sum(paid for paid, _ in model.payouts(hand)) - hand.fee


def _to_make_good(model, payment):
    hand, cents = model.hands[payment.number], payment.cents
    unpaid, errors = model.award_unpaid_at_table(hand), model.errors(hand)
    if payment.payer == "player_dealer" and hand.table != "P1":
        return MUST
    if payment.payer == "jackpot":
        from_jackpot = model.made_good(hand, "jackpot")
        if cents > max(0, unpaid - from_jackpot) or -cents > from_jackpot:
            return MUST
    left = sum(errors) - model.made_good(hand)
    is_only_debt = model.has_one_debt(hand)
    if unpaid and is_only_debt and cents > max(0, left):
        return MUST  # An award is paid once, whoever pays it.
    if is_only_debt and cents == left and payment.payer == "house" and not payment.finding:
        return None
    is_plain = not payment.finding and not hand.is_royal and payment.payer != "jackpot"
    return None if is_plain else MAY
