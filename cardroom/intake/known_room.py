"""Tells the readers of sheets what the books know of the room."""

from dataclasses import replace
from datetime import date
from functools import cache

from cardroom.files.room_facts import RoomFacts
from ledger.models import Count, Round
from ledger.room.store import schedule


def room_facts() -> RoomFacts:
    @cache
    def has_play(day: date) -> bool:
        return Round.objects.filter(day=day).exists() or Count.objects.filter(day=day).exists()

    versions = [version.room for version in reversed(schedule().versions.values())]
    return replace(RoomFacts.of(*versions), has_play=has_play)
