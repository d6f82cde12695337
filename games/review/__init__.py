"""A rule set put into plain words, and tested against regulations and the published rules."""

from games.review.checks import check
from games.review.explanation import explain
from games.review.verdict import Verdict

__all__ = ["Verdict", "check", "explain"]
