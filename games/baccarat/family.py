"""EZ Baccarat, as the catalogue lists it."""

from games.baccarat.odds import wager_odds
from games.baccarat.result import BaccaratResult
from games.baccarat.rules import GAME, explain, read_rules
from games.baccarat.simulator import BaccaratTable
from games.button_round import check
from games.family import Family

BACCARAT = Family([GAME], read_rules, BaccaratResult, explain, check, wager_odds, BaccaratTable)
