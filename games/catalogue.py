"""Every game on offer. Other packages reach a family of games only through this module."""

from games import values
from games.blackjack.family import BLACKJACK
from games.errors import Refusal, nearest
from games.events import Event
from games.family import Family, Verdict
from games.options import MAX_FEE_RATES
from games.result import RoundResult
from games.rules import Rules

FAMILIES = (BLACKJACK,)

GAMES = {game.key: game for family in FAMILIES for game in family.games}
WAGER_NAMES = {kind: name for family in FAMILIES for kind, name in family.wager_names.items()}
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


def replay(events: list[Event], rules: Rules) -> RoundResult:
    """Replay a round that is over."""
    result = family_of(rules).result(events, rules)
    result.finish()
    return result


def replay_so_far(events: list[Event], rules: Rules) -> RoundResult:
    """Replay a round still in play. Its findings are the same whatever its secret cards are."""
    result = family_of(rules).result(events, rules)
    result.check_so_far()
    return result


def explain(rules: Rules) -> list[str]:
    """The rule set in plain words: short paragraphs that together cover every option."""
    return family_of(rules).explain(rules)


def check(rules: Rules) -> list[Verdict]:
    """A verdict on each regulation or published rule that applies to the rule set."""
    return family_of(rules).check(rules)


def _game_key(value: object) -> str:
    if isinstance(value, str) and value.strip().lower() in GAMES:
        return value.strip().lower()
    hint = f"; the nearest is {nearest(value, GAMES)!r}" if isinstance(value, str) else ""
    raise values.wrong(value, f"one of {', '.join(GAMES)}{hint}")
