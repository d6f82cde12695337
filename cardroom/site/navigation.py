"""How a page module asks for a place in the sidebar."""

from enum import StrEnum
from typing import NamedTuple

from cardroom.access.roles import Duty


class Section(StrEnum):
    """In the sidebar's order."""

    OVERVIEW = ""
    PLAY = "Play"
    BOOKS = "Count and close"
    AUDIT = "Audit"
    ROOM = "Room"


class Entry(NamedTuple):
    section: Section
    label: str
    icon: str
    """The name of a Material Symbol."""
    url_name: str
    """With its namespace, as `admin:reports`."""
    duty: Duty
    order: int = 50
