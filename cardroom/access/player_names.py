"""Players' names. The log holds only ids, so a name can be mended or erased."""

from collections.abc import Iterable

from audit import log
from audit.projection import record
from cardroom.access.models import PlayerName
from cardroom.access.records import PlayerNameRecord
from games import values


def names_of(ids: Iterable[str]) -> dict[str, str]:
    """The names that are known, in one query. The caller checks Duty.READ_NAMES."""
    return dict(PlayerName.objects.filter(player__in=set(ids)).values_list("player", "name"))


def set_name(player: str, name: str, *, by: str) -> None:
    player = values.under("player", values.name, player)
    name = values.under("name", values.name, name)
    with log.writing():
        if names_of([player]).get(player) != name:
            PlayerName.objects.update_or_create(player=player, defaults={"name": name})
            record(PlayerNameRecord(action="set", player=player), by=by)


def erase_name(player: str, *, by: str) -> None:
    player = values.under("player", values.name, player)
    with log.writing():
        erased, _ = PlayerName.objects.filter(player=player).delete()
        if erased:
            record(PlayerNameRecord(action="erase", player=player), by=by)
