"""The sidebar: every page in the menu, less those that this person may not open."""

from typing import Any
from urllib.parse import urlsplit

from django.http import HttpRequest
from django.urls import resolve

from cardroom.access.roles import may
from cardroom.site.links import link

# Each entry is a label, the name of a Material Symbol, and the name of a page.
MENU = {
    "": [
        ("Dashboard", "dashboard", "index"),
        ("Approvals", "approval", "requests"),
        ("Jackpots", "trophy", "jackpots"),
        ("W-2G forms", "description", "tax_forms"),
        ("Reports", "summarize", "reports"),
    ],
    "Play": [
        ("Rounds", "playing_cards", "ledger_round_changelist"),
        ("Findings", "flag", "audit_finding_changelist"),
        ("In play", "sensors", "rounds_in_play"),
        ("Samples", "videocam", "samples"),
        ("Key in a round", "keyboard", "key_in"),
        ("Upload histories", "upload_file", "uploads"),
    ],
    "Count and close": [
        ("Count", "calculate", "count_room"),
        ("Drop", "inventory_2", "drop"),
        ("Slips", "receipt_long", "slips"),
        ("Close the day", "lock", "close"),
    ],
    "Audit": [
        ("Audit trail", "history", "audit_record_changelist"),
        ("Ledger", "table", "ledger_entry_changelist"),
        ("Evidence", "verified_user", "evidence"),
    ],
    "Room": [
        ("Tables and rules", "table_restaurant", "room"),
        ("People", "group", "people"),
        ("Tokens", "key", "tokens"),
        ("Player names", "badge", "player_names"),
    ],
}


def may_open(user: Any, url: str) -> bool:
    """Whether the user has the duty that the page at this address needs."""
    view: Any = resolve(urlsplit(url).path).func
    return may(user, view.view_initkwargs.get("duty", view.view_class.duty))


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    urls = {page: link(page) for entries in MENU.values() for _, _, page in entries}
    # Every address starts with the dashboard's, so that one must match exactly.
    above = [url for page, url in urls.items() if page != "index" and request.path.startswith(url)]
    here = max(above, key=len, default=request.path)
    return [
        {
            "title": title,
            "items": [
                {"title": label, "icon": icon, "link": urls[page], "active": urls[page] == here}
                for label, icon, page in entries
                if may_open(request.user, urls[page])
            ],
        }
        for title, entries in MENU.items()
    ]
