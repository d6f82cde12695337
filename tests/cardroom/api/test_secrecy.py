import io
import json
import re
import zipfile
from base64 import urlsafe_b64decode
from datetime import UTC, datetime, timedelta

import pytest
from django.db import transaction

from audit.envelope import leaf_hash
from audit.models import Record
from ledger import live
from tests.api import (
    DAY,
    DEALT,
    HOLE,
    PAID,
    ROOM_FILE,
    Api,
    deliveries,
    from_file,
    ok,
    open_room,
    problem,
    round_of,
)

_RANDOM = re.compile(r'("(?:at|\w+_at|leaf_hash)":)"[^"]*"')


def everything_shown(api):
    (row,) = api.rows("open-rounds/")
    paths = ["open-rounds/", f"open-rounds/{row['id']}/", f"log/?start={row['id']}", "rounds/"]
    paths += ["findings/", "postings/", "requests/", f"days/{DAY}/", f"days/{DAY}/drops/"]
    shown = [api.client.get(f"/api/v1/{path}").content.decode() for path in paths]
    shown.append(api.get("reports/day/", day=DAY).getvalue().decode())
    return [_RANDOM.sub(r"\1null", text) for text in shown]


def test_a_person_is_shown_the_same_whatever_the_hole_card(texas, administrator):
    """A natural, a seventh copy of a card and a small card, with insurance settled on each."""
    shown = []
    for hole, insurance in (("Kh", "10"), ("7s", "-5"), ("2d", "-5")):
        script = (
            f"bet 1 10, burn=7s7s7s7s7s7s, deal 1=T6 bank=Ac{hole}, bet 1 5 insurance, "
            f"pay 1 {insurance} insurance, 1 hit"
        )
        with transaction.atomic():
            for delivery in deliveries(round_of(script, table="X1")):
                assert ok(texas.send(delivery))["findings"] == []
            shown.append(everything_shown(administrator))
            transaction.set_rollback(True)
    assert shown[0] == shown[1] == shown[2]
    events = json.loads(shown[0][1])["events"]
    assert [e["card"] for e in events if e.get("to") == "bank"] == ["AC", None]


def test_the_action_seat_is_not_shown_before_the_finish(table, administrator):
    table.begin(round_of(PAID), hands_over=True)
    (row,) = administrator.rows("open-rounds/")
    seen = administrator.get(f"open-rounds/{row['id']}/")
    assert b"8D" not in seen.content
    assert "settlement" not in seen.json()
    assert "payout" not in {event["type"] for event in seen.json()["events"]}


def test_the_banks_choice_at_the_peek_does_not_show_its_ace_and_ten(administrator):
    b1 = '[rules.b]\ngame = "blackjack-31.21"\n[[tables]]\nid = "B1"\nrules = "b"\n'
    open_room(ROOM_FILE + b1)
    shown = []
    for ending in ("bank=JhAd, bank hit", "bank=Jh5d"):
        with transaction.atomic():
            played = round_of(f"bank 1 100, bet 2 10, deal 2=T6 {ending}, 2 hit", table="B1")
            Api.for_table("B1").begin(played)
            (row,) = administrator.rows("open-rounds/")
            shown.append(ok(administrator.get(f"open-rounds/{row['id']}/"))["events"])
            transaction.set_rollback(True)
    assert shown[0] == shown[1]


def test_the_feed_withholds_bodies_and_skips_no_position(table, administrator):
    for delivery in deliveries(round_of(DEALT)):
        answer = ok(table.send(delivery))
    ok(table.post("live/rounds/", round_of(DEALT.replace("8d", "9d"), "1 b")))
    records, start = [], 0
    while (page := ok(administrator.get("log/", start=start, limit=5)))["records"]:
        records, start = records + page["records"], page["next"]
    assert [record["position"] for record in records] == list(range(page["size"]))
    withheld = [record for record in records if record["withheld"]]
    assert [record["body"] for record in withheld] == [None] * 12
    assert "8D" not in json.dumps([json.loads(r["body"])["data"] for r in records if r["body"]])

    ok(table.go_on(answer, finished=True))
    disclosed = ok(administrator.get(f"log/{withheld[HOLE]['position']}/"))
    assert disclosed["leaf_hash"] == withheld[HOLE]["leaf_hash"]
    assert json.loads(disclosed["body"])["data"]["events"][0]["card"] == "8D"
    stored = Record.objects.get(position=disclosed["position"])
    assert leaf_hash(disclosed["body"].encode()) == bytes(stored.leaf_hash)


def test_each_record_has_its_own_salt(table):
    for delivery in deliveries(round_of(DEALT)):
        ok(table.send(delivery))
    bodies = Record.objects.filter(kind="events").values_list("body", flat=True)
    salts = {urlsafe_b64decode(json.loads(body)["data"]["salt"] + "==") for body in bodies}
    assert [len(salt) for salt in salts] == [16] * 12


def test_evidence_leaves_out_a_round_in_play(table, administrator, settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path
    table.begin(round_of(DEALT))
    from_file(round_of(DEALT.replace("8d", "9d"), "2"))
    with zipfile.ZipFile(io.BytesIO(administrator.get(f"days/{DAY}/evidence/").getvalue())) as zip_:
        content = b"".join(zip_.read(name) for name in zip_.namelist())
    assert (b'"9D"' in content, b'"8D"' in content) == (True, False)


@pytest.mark.parametrize("guess", ["8d", "9d"])
def test_a_right_guess_is_refused_like_a_wrong_one(table, guess):
    dealt = table.begin(round_of(DEALT))
    guessed = round_of(DEALT.replace("8d", guess))
    (refusal,) = from_file(guessed)
    assert refusal.code == "round_in_play"
    fresh = Api.for_table("P1")
    for response in (
        fresh.send(deliveries(guessed)[HOLE]),
        fresh.post("live/rounds/", guessed),
        fresh.go_on(dealt, hands_over=True),
    ):
        assert problem(response) == (409, "round_in_play")


def test_another_token_may_only_finish_a_flagged_round(table):
    dealt, fresh = table.begin(round_of(DEALT)), Api.for_table("P1")
    assert problem(fresh.go_on(dealt, finished=True)) == (409, "round_in_play")
    live.sweep(datetime.now(UTC) + timedelta(hours=1))
    assert problem(fresh.post("live/rounds/", round_of(DEALT))) == (409, "round_in_play")
    assert problem(fresh.go_on(dealt, hands_over=True)) == (409, "round_in_play")
    assert ok(fresh.go_on(dealt, "pay 2 50", finished=True))["state"] == "finished"
