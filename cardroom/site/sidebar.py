"""The sidebar: what each page module offers, less what this person may not open."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from cardroom.access.roles import may
from cardroom.site import pages
from cardroom.site.navigation import Section


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    offered = (entry for module in pages.modules() for entry in getattr(module, "NAVIGATION", ()))
    entries = sorted((e for e in offered if may(request.user, e.duty)), key=lambda e: e.order)
    links = {entry: reverse(entry.url_name) for entry in entries}
    home = reverse("admin:index")
    above = [
        link
        for link in links.values()
        if link == request.path or (link != home and request.path.startswith(link))
    ]
    here = max(above, key=len, default="")
    return [
        {
            "title": section.value,
            "items": [
                {"title": entry.label, "icon": entry.icon, "link": link, "active": link == here}
                for entry, link in links.items()
                if entry.section == section
            ],
        }
        for section in Section
    ]
