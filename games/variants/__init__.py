"""The games on offer. A new one is a module here and an entry in `GAMES`."""

from games.game import Game
from games.variants.no_bust import NoBust
from games.variants.pure import Pure
from games.variants.texas import Texas
from games.variants.thirty_one import ThirtyOne

GAMES: dict[str, Game] = {game.key: game for game in (Pure(), NoBust(), ThirtyOne(), Texas())}
