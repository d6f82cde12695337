"""A client of the API, which holds every reply against the schema, and a few rounds to send it."""

import json

from django.test import Client

from cardroom.access.people import add_user
from cardroom.access.tokens import issue_table_token, issue_user_token
from ledger import tally
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room, schedule
from ledger.rounds.prepare import prepare_lines
from ledger.rounds.record import record_rounds
from tests.api_schema import checked
from tests.notation import written
from tests.rooms import ROOM_FILE

DAY = "2026-06-01"
DEALT = "bank 1 60, bet 2 50, bet 3 40, fee 2 0.50, fee 3 0.50, fee 1 2, deal 2=TQ 3=T9 bank=Th8d"
HOLE = 11
"""Index of the hole card in DEALT, whose eight puts the action button on seat 2."""
PAID = f"{DEALT}, pay 2 50, pay 3 10"
ROYAL = "bet 1 10, bet 1 5 texas21, bet 1 1 progressive, deal 1=AsKs bank=Qs7d, flop=JsTs2d3c"


def round_of(script, number="1", table="P1", time="19:00"):
    return written(script, table=table, round=number, at=f"{DAY}T{time}:00Z", dealer="D1")


def deliveries(round_):
    """The round an event at a time, with only the first delivery giving its particulars."""
    ids = {"table": round_["table"], "round": round_["round"]}
    return [
        {**(ids if first else round_), "first": first, "events": [event]}
        for first, event in enumerate(round_["events"])
    ]


def open_room(text=ROOM_FILE):
    apply_room(parse_room_file(text), by="setup")


def from_file(*rounds):
    """The outcomes of importing these rounds."""
    lines = [json.dumps(round_).encode() for round_ in rounds]
    outcomes = record_rounds(prepare_lines(schedule(), lines), by="importer")
    tally.catch_up()
    return outcomes


class Api:
    def __init__(self, token):
        self.token = token
        self.client = Client(headers={"Authorization": f"Bearer {token}"})

    @classmethod
    def for_table(cls, table):
        return cls(issue_table_token(table, by="setup"))

    @classmethod
    def for_person(cls, name, role):
        return cls(issue_user_token(add_user(name, [role], by="setup"), by="setup"))

    def get(self, path, **query):
        return checked(self.client.get(f"/api/v1/{path}", query))

    def post(self, path, body=None, **fields):
        body = fields if body is None else body
        return checked(self.client.post(f"/api/v1/{path}", body, content_type="application/json"))

    def rows(self, path, **query):
        return ok(self.get(path, **query))["results"]

    def send(self, delivery, **fields):
        return self.post("live/events/", {**delivery, **fields})

    def begin(self, round_, **flags):
        """Send these events, and leave the round open."""
        return ok(self.send(round_, first=0, **flags))

    def go_on(self, answer, script="", **flags):
        events = written(script)["events"] if script else []
        place = {"table": answer["table"], "round": answer["round"], "first": answer["next"]}
        return self.send(place, events=events, **flags)


def ok(response, status=200):
    assert response.status_code == status, response.getvalue()
    return json.loads(response.getvalue())


def problem(response):
    """Status and code."""
    assert response["Content-Type"] == "application/problem+json", response.getvalue()
    body = response.json()
    assert body["status"] == response.status_code
    assert body["title"]
    assert body["detail"]
    return response.status_code, body["code"]


def codes(answer):
    return [finding["code"] for finding in answer["findings"]]
