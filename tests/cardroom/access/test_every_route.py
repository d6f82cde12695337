"""Every role, and nobody, against every route with every method."""

import re

import pytest
from django.contrib import admin, auth
from django.contrib.auth.models import User
from django.db import transaction
from django.template.backends.django import Template
from django.test import Client
from django.urls import get_resolver

from audit import checkpoints, log
from audit.models import Finding, Record
from cardroom.access import people, tokens
from cardroom.access.roles import Role
from cardroom.models import Upload
from ledger import approvals, reports
from ledger.drop.counts import CountRecord
from ledger.jackpots import desk
from ledger.models import OpenRound, Round
from ledger.rounds import corrections
from ledger.samples import draws
from tests import books
from tests.api import Api
from tests.cardroom.access import routes
from tests.counted_room import SAMPLED_TABLE

RULES = [*routes.SITE, *routes.API]
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
TRAIL = {"export", "evidence", "login"}
PARAMETER = re.compile(r"\(\?P<\w+>.*\)\$|<[\w:]+>")


def served(patterns, prefix=""):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from served(pattern.url_patterns, f"{prefix}{pattern.pattern}")
        elif pattern.name == "app_list":
            yield f"{prefix}<app_label>/"  # Its pattern lists the apps in no fixed order.
        else:
            yield f"{prefix}{pattern.pattern}"


def test_the_table_knows_every_route_report_and_role():
    assert set(served(get_resolver().url_patterns)) == {rule.route for rule in RULES}
    assert set(reports.names()) == set(routes.REPORTS)
    assert {*Role, "nobody"} == routes.ANYONE


@pytest.fixture
def examples(db):
    """Books with one of everything that a route can name."""
    books.set_up(books.ROOM + "[jackpots.public]\npublic = true\n" + SAMPLED_TABLE)
    books.record(books.round_(books.WIN.replace("pay 2 50", "pay 2 55")))
    books.count(3_00)
    Api.for_table("P1").begin(books.round_("bank 1 100", number=2))
    round_, asking = Round.objects.get(), {"reason": "To walk.", "by": "asker"}
    counted = Record.objects.get(kind=CountRecord.KIND).envelope.read(CountRecord)
    upload = Upload.objects.create(name="a.jsonl", size=1, refused_file="refused.jsonl")
    upload.path.parent.mkdir(parents=True)
    upload.path.with_name(upload.refused_file).touch()
    drawn = draws.draw(first=books.DAY, last=books.DAY, clips=1, by="asker")
    found = {
        "draw": drawn.pk,
        "clip": drawn.clips.get().pk,
        "round": round_.pk,
        "open round": OpenRound.objects.get().pk,
        "finding": Finding.objects.filter(round_position=round_.pk).first().pk,
        "void": corrections.ask_void(round_, **asking).pk,
        "adjustment": desk.ask_adjustment(
            name="royal", cents=100, cause="malfunction", **asking
        ).pk,
        "count": approvals.ask(
            kind="count", change=counted, day=books.DAY, summary="Count", **asking
        ).pk,
        "upload": upload.pk,
        "person": people.add_user("other", ["floor"], by="setup").pk,
        "token": tokens.id_of(tokens.issue_table_token("X1", by="setup")),
    }
    checkpoints.checkpoint()
    return found


def clients_of(caller, monkeypatch):
    """For the site and for the API. A table has only its token to show to either."""
    if caller not in routes.PEOPLE:
        return [Api.for_table("P1").client if caller == "table" else Client()] * 2
    program = Api.for_person(caller, caller).client
    # Sessions have tests of their own, and reading one for each request would take half the time.
    user, browser = User.objects.get(username=caller), Client()
    monkeypatch.setattr(auth, "get_user", lambda request: user)
    return browser, program


def is_turned_away(response):
    return response.status_code in (401, 403, 404, 405) or response.get("Location", "").startswith(
        "/admin/login/?next="
    )


def kinds_since(size):
    return set(Record.objects.filter(position__gte=size).values_list("kind", flat=True))


@pytest.mark.parametrize("caller", sorted(routes.ANYONE))
@pytest.mark.slow
def test_each_caller_may_do_just_what_the_table_says(caller, examples, monkeypatch):
    # Who is let in is decided before a page is drawn, and drawing would take most of the time.
    monkeypatch.setattr(Template, "render", lambda *arguments, **named: "A page")
    monkeypatch.setattr(admin.site, "each_context", lambda request: {})
    browser, program = clients_of(caller, monkeypatch)
    size, faults, seen = log.size(), [], set()
    for rule in RULES:
        client = program if rule.route.startswith("api/") else browser
        example = str(examples.get(rule.example, rule.example))
        address = f"/{PARAMETER.sub(example, rule.route)}?{rule.query}"
        allowed = {"GET": rule.get, "HEAD": rule.get, "POST": rule.post}
        if rule.takes_any_method_as_get:
            allowed = dict.fromkeys(METHODS, rule.get)
        # A route's further examples differ only in who may use the methods that it has.
        again = ["GET"] * bool(rule.get) + ["POST"] * bool(rule.post)
        for method in again if rule.route in seen else METHODS:
            if caller in allowed.get(method, ()):
                with transaction.atomic():
                    response = client.generic(method, address)
                    if method == "GET" or caller == "regulator":
                        assert kinds_since(size) <= TRAIL, f"{method} {address} wrote"
                    transaction.set_rollback(True)
                is_right = not is_turned_away(response) and response.status_code < 500
            else:
                response = client.generic(method, address)
                is_empty_options = (
                    method == "OPTIONS" and response.headers.get("Content-Length") == "0"
                )
                is_right = is_turned_away(response) or is_empty_options
            if not is_right:
                faults.append(f"{method} {address} got {response.status_code}")
        seen.add(rule.route)
    assert not faults, "\n".join(faults)
    assert not kinds_since(size), "a request that was turned away wrote to the log"
