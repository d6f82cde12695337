"""The blackjack games, as the catalogue lists them."""

from games.blackjack.first_edition import FirstEdition
from games.blackjack.odds.bets import side_bets
from games.blackjack.options import read_rules
from games.blackjack.result import BlackjackResult
from games.blackjack.rules_check.checks import check
from games.blackjack.rules_check.explanation import explain
from games.blackjack.simulator.table import BlackjackTable
from games.blackjack.variants import GAMES
from games.family import Family

BLACKJACK = Family(
    GAMES, read_rules, BlackjackResult, explain, check, side_bets, BlackjackTable, {1: FirstEdition}
)
