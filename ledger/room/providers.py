"""Third-party providers: companies whose employees take the bank."""

from collections.abc import Mapping

from games import values
from games.errors import Refusal, quoted

MAX_EMPLOYEES = 5_000

Providers = Mapping[str, str]
"""The provider that each listed player works for, by player id."""


def parse_providers(value: object) -> Providers:
    """Read `[providers]`, which gives each company a list of player ids."""
    employers: dict[str, str] = {}
    for written, listed in values.mapping(value).items():
        provider = values.name(written)
        for player in values.under(provider, values.list_of(values.name, 1, MAX_EMPLOYEES), listed):
            if employers.setdefault(player, provider) != provider:
                message = f"{quoted(player)} is already listed under {quoted(employers[player])}"
                raise Refusal("bad_room", message, field=provider)
    return employers


def describe_providers(employers: Providers) -> dict[str, list[str]]:
    listed: dict[str, list[str]] = {}
    for player, provider in sorted(employers.items()):
        listed.setdefault(provider, []).append(player)
    return listed
