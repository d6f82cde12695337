"""The result of testing a rule set on one point."""

from typing import NamedTuple


class Verdict(NamedTuple):
    key: str
    point: str
    """What is asked."""
    source: str
    binding: bool
    """False for advice, which never fails a rule set."""
    passed: bool
    reason: str

    @property
    def blocks(self) -> bool:
        return self.binding and not self.passed

    @property
    def label(self) -> str:
        word = "passes" if self.passed else "fails"
        return word if self.binding else f"{word} (advice only)"
