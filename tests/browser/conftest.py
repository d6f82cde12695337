"""Real Chromium against a live server. A console error or a request off the server fails a test.

    def test_journey(demo, login, screenshot):
        page = login("accountant")
        page.goto("/admin/")
        screenshot(page, "dashboard")

Screenshots are taken only if SCREENSHOTS names a folder.
"""

import os
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib.auth.models import Group, User
from django.test import Client
from playwright.sync_api import expect

from tests.browser.chromium import PROGRAM, launched
from tests.browser.verifier import opened_verifier

SIZES = {"desktop": {"width": 1440, "height": 900}, "tablet": {"width": 820, "height": 1100}}

PATIENCE_MS = 60_000
"""Long enough for a busy machine. No test is about speed."""


@pytest.fixture(scope="module")
def chromium():
    if PROGRAM is None:
        pytest.skip("no Chromium on PATH, so the browser tests were not run")
    with pytest.MonkeyPatch.context() as patch, launched() as browser:
        # Playwright keeps an event loop in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield browser


@pytest.fixture(scope="module")
def verifier(chromium, tmp_path_factory):
    with opened_verifier(chromium, tmp_path_factory.mktemp("page")) as verifier:
        yield verifier


@pytest.fixture
def demo(chromium, transactional_db):
    """The demo's books, with a short history."""
    from cardroom.demo import loading

    loading.load(history_days=2)


@pytest.fixture
def visit(chromium, live_server, transactional_db):
    """Opens a page in a browser profile of its own, with nobody logged in."""
    contexts, problems = [], []

    def keep_to_the_server(request):
        if not request.url.startswith((f"{live_server.url}/", "data:", "blob:")):
            problems.append(f"request off the server: {request.url}")

    def open_page():
        context = chromium.new_context(base_url=live_server.url, viewport=SIZES["desktop"])
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        context.on("request", keep_to_the_server)
        context.on("weberror", lambda error: problems.append(str(error.error)))
        context.on(
            "console",
            lambda line: line.type == "error" and problems.append(f"{line.text} {line.location}"),
        )
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def login(visit, live_server):
    """Opens a page as someone with this role. `name` makes a second person in the same role."""

    def as_role(role, name=None):
        user, _ = User.objects.get_or_create(username=name or role, defaults={"is_staff": True})
        user.groups.add(Group.objects.get_or_create(name=role)[0])
        client = Client()
        client.force_login(user)
        cookie = client.cookies[settings.SESSION_COOKIE_NAME]
        page = visit()
        page.context.add_cookies(
            [{"name": cookie.key, "value": cookie.value, "url": live_server.url}]
        )
        return page

    return as_role


@pytest.fixture
def screenshot():
    """Saves the page at both widths, in light and dark."""

    def save(page, name):
        if not (folder := os.environ.get("SCREENSHOTS")):
            return
        page.wait_for_load_state()
        for size in reversed(SIZES):
            for theme in ("dark", "light"):
                page.set_viewport_size(SIZES[size])
                page.evaluate("theme => document.documentElement.className = theme", theme)
                path = Path(folder) / f"{name}-{size}-{theme}.png"
                page.screenshot(path=path, full_page=True, animations="disabled")

    return save
