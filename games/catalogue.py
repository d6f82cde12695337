"""Every game on offer. Other packages reach a family of games only through this module."""

from games import values
from games.baccarat.family import BACCARAT
from games.blackjack.family import BLACKJACK
from games.declared.family import DECLARED
from games.errors import Refusal, nearest
from games.events import Event, Payout, Wager
from games.family import Family, Verdict
from games.options import MAX_FEE_RATES
from games.result import EDITION, RoundResult
from games.retractions import has_retraction
from games.rules import Rules
from games.secrecy import Visibility, face_down, visibilities

FAMILIES = (BLACKJACK, BACCARAT, DECLARED)

GAMES = {game.key: game for family in FAMILIES for game in family.games}
WAGER_NAMES = {kind: name for game in GAMES.values() for kind, name in game.wager_names.items()}
_FAMILY_OF = {game.key: family for family in FAMILIES for game in family.games}


def family_of(rules: Rules) -> Family:
    return _FAMILY_OF[rules.game.key]


def parse_rules(options: object) -> Rules:
    given = values.mapping(options)
    if given.get("game") is None:
        raise Refusal("missing_field", f"is missing; write one of {', '.join(GAMES)}", field="game")
    key = values.under("game", _game_key, given["game"])
    rules = _FAMILY_OF[key].read_rules(GAMES[key], given)
    if (rates := len(rules.fee_rates)) > MAX_FEE_RATES:
        message = f"has {rates} different rates; a table may have at most five"
        raise Refusal("bad_rules", message, field="fees")
    return rules


def wager_name(kind: str) -> str:
    return WAGER_NAMES.get(kind) or kind.replace("_", " ")


def follow(
    events: list[Event], rules: Rules, *, by_hand: bool = False, edition: int = EDITION
) -> RoundResult:
    """Lay out a round's wagers and cards, without working out what is due."""
    family = family_of(rules)
    if edition != EDITION and edition not in family.editions:
        raise Refusal("bad_round", f"edition {edition} of the settlement is not in this release")
    result = family.editions.get(edition, family.result)(events, rules, by_hand=by_hand)
    if rules.game.wager_names and (result.returned or result.payouts):
        _check_spelling(result)
    return result


def replay(
    events: list[Event], rules: Rules, *, by_hand: bool = False, edition: int = EDITION
) -> RoundResult:
    """Replay a round that is over."""
    result = follow(events, rules, by_hand=by_hand, edition=edition)
    result.finish()
    return result


def replay_so_far(events: list[Event], rules: Rules, *, by_hand: bool = False) -> RoundResult:
    """Replay a round still in play. Its findings are the same whatever its secret cards are."""
    result = follow(events, rules, by_hand=by_hand)
    if has_retraction(events):
        # A retraction can move a secret card to a place where it would be read.
        marked = zip(events, visible(events, rules), strict=True)
        masked = [e if seen == "shown" else face_down(e) for e, seen in marked]
        result = follow(masked, rules, by_hand=by_hand)
    result.check_so_far()
    return result


def visible(events: list[Event], rules: Rules) -> list[Visibility]:
    """For each event of a round in play, how much of it a person may see."""
    return visibilities(events, family_of(rules).result.visibility)


def explain(rules: Rules) -> list[str]:
    """The rule set in plain words: short paragraphs that together cover every option."""
    return family_of(rules).explain(rules)


def check(rules: Rules) -> list[Verdict]:
    """A verdict on each regulation or published rule that applies to the rule set."""
    return family_of(rules).check(rules)


def _check_spelling(result: RoundResult) -> None:
    """Another game's wager is returned, but one that no game has is a slip of the pen."""
    kinds = {payout.wager for _, payout in result.payouts}
    for wager in result.returned:
        kinds.add(wager.wager)
    if not kinds <= WAGER_NAMES.keys():
        for index, event in enumerate(result.events):
            if isinstance(event, Wager | Payout) and event.wager not in WAGER_NAMES:
                known = ", ".join(result.rules.game.wager_names)
                raise values.wrong(event.wager, f"one of {known}").within(f"events[{index}].wager")


def _game_key(value: object) -> str:
    if isinstance(value, str) and value.strip().lower() in GAMES:
        return value.strip().lower()
    hint = f"; the nearest is {nearest(value, GAMES)!r}" if isinstance(value, str) else ""
    raise values.wrong(value, f"one of {', '.join(GAMES)}{hint}")
