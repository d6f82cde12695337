"""Run by the released code: keeps three days' books, with every kind of record, and exports them.

It writes into the current folder. The few imports from the release's insides do what only a
browser or the scheduler would.
"""

import json
import re
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from user import DAYS, api, browser, run, survey, text_of

import cardroom

FIRST, SECOND, THIRD = DAYS
SAMPLE = Path(cardroom.__file__).with_name("demo") / "sample"
PASSWORD = "correct horse battery"
SLIPS = "day,shift,table,kind,number,amount\n"
COUNTS = "day,shift,table,box,amount,counted_by,verified_by\n"
HAND = [
    {"type": "bank", "seat": 1, "player": "ada", "amount": "60"},
    {"type": "wager", "seat": 2, "player": "bo", "wager": "base", "amount": "50"},
    {"type": "card", "to": 2, "card": "KH"},
    {"type": "card", "to": "bank", "card": "TS"},
    {"type": "card", "to": 2, "card": "QD"},
    {"type": "card", "to": "bank", "card": "8D"},
    {"type": "payout", "seat": 2, "wager": "base", "amount": "50"},
]


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def sample(name):
    """Moved a year back, so that its day is over wherever the clock stands."""
    text = (SAMPLE / name).read_text(encoding="utf-8")
    return write(name, text.replace("2026-", "2025-"))


def hand(number, day, hour):
    return {"table": "P1", "round": number, "at": f"{day}T{hour}:00:00", "dealer": "D10"}


def decide(action="approve"):
    waiting = [row["id"] for row in api("requests/?status=waiting", person)["results"]]
    assert waiting
    run("requests", action, *waiting, "--note", "Checked", "--by", "manager")


def finding(table, number):
    rows = run("report", "findings")
    return next(row["ref"] for row in rows if (row["table"], row["round"]) == (table, number))


def first_day():
    run("jackpot", "post", "royal", "--at", f"{FIRST}T06:00", "--by", "keeper")
    run("import", sample("rounds.jsonl"), "--by", "clerk")
    run("count", sample("counts.csv"), "--by", "Ann Lee")
    slips = ("opener,O1,5000", "fill,F1,500", "credit,C1,200", "buy_in,B1,300", "closer,K1,4000")
    run("slips", write("slips.csv", SLIPS + "".join(f"{FIRST},day,X1,{s}\n" for s in slips)))
    run("explain", "Caught in the slot", "--day", FIRST, "--table", "B1", "--shift", "swing")
    run("jackpot", "deposit", "royal", "--amount", "1092.75", "--reference", "D1", "--day", FIRST)
    run("correct", "void", "P1", "1040", "--reason", "A card left the table", "--by", "floor")
    paid = "--player", "B1-1b", "--amount", "1", "--finding", finding("B1", "1031")
    run("correct", "make-good", "B1", "1031", *paid, "--reason", "Fee twice", "--by", "floor")
    decide()
    run("correct", "void", "P1", "1041", "--reason", "Asked in error", "--by", "floor")
    decide("reject")
    run("review", finding("P1", "1042"), "confirmed", "--note", "Seen on video", "--by", "floor")
    run("close", "--day", FIRST, "--reason", "The tray is being traced", "--by", "Ann Lee")


def second_day():
    from cardroom import blind_counts
    from ledger.live import overdue

    table = run("token", "issue", "--table", "P1")[0]["token"]
    api("live/events/", table, {**hand("7001", SECOND, 10), "first": 0, "events": HAND[:3]})
    rest = {"first": 3, "events": HAND[3:], "finished": True}
    api("live/events/", table, {"table": "P1", "round": "7001", **rest})
    api("live/rounds/", table, {**hand("7002", SECOND, 11), "events": HAND})
    api("live/events/", table, {**hand("7003", SECOND, 12), "first": 0, "events": HAND[:4]})
    overdue.sweep(datetime.now(UTC) + timedelta(hours=1))
    run("finish", "P1", "7003", "--void", "The shoe jammed", "--by", "floor")
    run("token", "revoke", table)

    box = blind_counts.Box(date.fromisoformat(SECOND), "P1", "day", "collection")
    for by, dollars in (("Ann Lee", 2), ("Raj", 3), ("Ann Lee", 2), ("Raj", 2)):
        blind_counts.count(box, {100: dollars}, by=by)

    # These belong to the first day, which is closed, so each needs a second person.
    late = write("late.jsonl", json.dumps({**hand("7000", FIRST, 13), "events": HAND}))
    run("import", late, "--late", "Found in a drawer", "--by", "clerk")
    run("correct", "misread", "N1", "1024", "--event", "28", "--card", "AS", "--reason", "Video")
    recount = write("recount.csv", f"{COUNTS}{FIRST},day,N1,collection,113,E104,E221\n")
    run("count", recount, "--reason", "A chip under the lid", "--by", "Ann Lee")
    fill = write("fill.csv", f"{SLIPS}{FIRST},day,X2,fill,F2,100\n")
    run("slips", fill, "--reason", "Came late", "--by", "Ann Lee")
    decide()
    run("close", "--day", SECOND, "--reason", "Boxes were empty", "--by", "Ann Lee")


def third_day():
    """It stays open, with a round in play and a request waiting."""
    room = Path("room.toml").read_text(encoding="utf-8")
    run("setup", write("room.toml", room.replace("Sample Card Club", "Sample Club")))
    table = run("token", "issue", "--table", "P1")[0]["token"]
    api("live/rounds/", table, {**hand("7004", THIRD, 10), "events": HAND})
    api("live/events/", table, {**hand("7005", THIRD, 11), "first": 0, "events": HAND[:4]})
    cause = "--cause", "malfunction", "--reason", "The sign ran fast"
    run("jackpot", "adjust", "royal", "--amount", "-10", *cause, "--by", "keeper")
    decide()
    run("correct", "void", "P1", "7004", "--reason", "Still being looked at", "--by", "floor")


def people():
    from cardroom.access import names
    from cardroom.access.people import add_user

    add_user("Ann Lee", ["administrator"], password=PASSWORD, by="owner")
    add_user("Raj", ["floor"], by="owner")
    add_user("Gone", ["floor"], by="owner")
    run("user", "roles", "Raj", "--role", "accountant", "--role", "jackpots")
    run("token", "issue", "--user", "Gone")
    run("user", "disable", "Gone")
    login = browser().post("/admin/login/", {"username": "Ann Lee", "password": PASSWORD})
    assert login.status_code == 302
    names.set_name("ada", "Ada King", by="Ann Lee")
    return run("token", "issue", "--user", "Ann Lee")[0]["token"]


def addresses(patterns=None, prefix="/"):
    """An example of each of the site's addresses that is written with `path`."""
    from django.urls import get_resolver

    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from addresses(each.url_patterns, route)
        elif "(?P" not in route and str(each.pattern):
            yield re.sub("<.*?>", "1", route)


run("setup", sample("room.toml"))
person = people()
write("key.txt", text_of("key"))
first_day()
write("kept.note", text_of("checkpoint"))
run("key", "rotate")
second_day()
third_day()
run("report", "drop", "--day", FIRST, "--out", "drop.json")
for day in DAYS:
    run("evidence", "--day", day, "--checkpoint", "kept.note", "--out", f"{day}.zip")
run("evidence", "--table", "P1", "--round", "1040", "--checkpoint", "kept.note", "--out", "r.zip")
run("backup", "backup.cardroom")
trust = "--key", "key.txt", "--checkpoint", "kept.note"
made = {
    **survey(person),
    "token": person,
    "addresses": list(addresses()),
    "kinds": sorted({row["kind"] for row in api("log/?limit=1000", person)["records"]}),
    "verified": {
        str(bundle): run("verify", bundle, *trust) for bundle in sorted(Path().glob("*.zip"))
    },
}
write("made.json", json.dumps(made))
