"""A rule set put into plain words, and tested against regulations and the published rules."""

from games.blackjack.rules_check.checks import check
from games.blackjack.rules_check.explanation import explain
from games.blackjack.rules_check.verdict import Verdict

__all__ = ["Verdict", "check", "explain"]
