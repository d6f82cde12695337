"""Reading a page as a person would."""

import re
from html import unescape

from django.utils.html import strip_tags


def text(response, status=200):
    """The words of a page's main part."""
    assert response.status_code == status
    main = re.search(r"<main[^>]*>(.*)</main>", response.content.decode(), re.DOTALL)
    return " ".join(unescape(strip_tags(main[1].replace("><", "> <"))).split())


def listed(client, url, query=None):
    """The rows of a list's page."""
    return client.get(url, query).context["cl"].result_list


def as_shown(form, **typed):
    """What a browser would post for this form, with these fields changed."""
    values = {field.name: field.value() for field in form if not field.field.disabled} | typed
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }
