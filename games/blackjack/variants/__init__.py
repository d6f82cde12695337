"""The blackjack games. A new one is a module here and an entry in `GAMES`."""

from games.blackjack.game import BlackjackGame
from games.blackjack.variants.no_bust import NoBust
from games.blackjack.variants.pure import Pure
from games.blackjack.variants.texas import Texas
from games.blackjack.variants.thirty_one import ThirtyOne

GAMES: tuple[BlackjackGame, ...] = (Pure(), NoBust(), ThirtyOne(), Texas())
