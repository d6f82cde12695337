"""Declared games, as the catalogue lists them."""

from games.button_round import check
from games.declared.result import DeclaredResult
from games.declared.rules import Declared, explain, read_rules
from games.declared.simulator import DeclaredTable
from games.family import Family

DECLARED = Family(
    [Declared()],
    read_rules,
    DeclaredResult,
    explain,
    check,
    odds=lambda _rules: (),
    table=DeclaredTable,
)
