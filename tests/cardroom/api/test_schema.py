"""The OpenAPI document is true. `Api` checks each reply; here every route to read gives some."""

import json
from urllib.parse import parse_qsl, urlsplit

from jsonschema import Draft202012Validator

from audit import checkpoints
from audit.models import Finding
from ledger.models import OpenRound, Request, Round
from tests.api import DAY, DEALT, PAID, ROYAL, from_file, ok, open_room, round_of
from tests.api_schema import document
from tests.counted_room import SAMPLED_TABLE
from tests.rooms import ROOM_FILE


def test_every_schema_is_json_schema_as_openapi_3_1_has_it():
    assert '"nullable"' not in json.dumps(document())
    for schema in document()["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)


def fill(table, root):
    """At least two rows in every list."""
    open_room(ROOM_FILE + SAMPLED_TABLE)
    royals = [round_of(ROYAL, str(n), "X1", f"19:0{n}") for n in (1, 2)]
    from_file(round_of(PAID), round_of(f"{DEALT}, pay 2 1", "2"), *royals)
    for number in "34":
        table.begin(round_of(DEALT, number))
    for number, name in enumerate(("P1", "X1"), 1):
        place = {"day": DAY, "table": name, "shift": "day"}
        box, jackpot = {**place, "box": "collection"}, {"jackpot": "royal", "day": DAY}
        counters = {"counted_by": "Cy", "verified_by": "Di"}
        slip = {**place, "table": "X1", "kind": "fill", "number": str(number), "amount": "100"}
        ok(root.post("counts/", rows=[{**box, "amount": 500, **counters}]))
        ok(root.post("explanations/", **box, text="Found in the slot"))
        ok(root.post("slips/", rows=[slip]))
        ok(root.post("jackpots/postings/", **jackpot, amount=f"1000{number}", note="Rounded"))
        ok(root.post("jackpots/deposits/", **jackpot, amount="5", reference=f"D{number}"))
        ok(root.post("samples/draws/", first=DAY, last=DAY, clips=1))
        row = Round.objects.get(table="P1", number=number)
        ok(root.post(f"rounds/{row.pk}/void/", reason="Misdeal"), 202)
    shares = [{"player": player, "amount": "250"} for player in ("A7", "B2")]
    prize = {"jackpot": "royal", "day": DAY, "shares": shares, "reason": "Seen on video"}
    return ok(root.post("jackpots/prizes/", prize), 202)


def test_every_route_to_read_and_every_page_is_as_documented(
    table, texas, administrator, accountant, settings, tmp_path
):
    settings.SIGNING_FOLDER = tmp_path
    asked = fill(table, administrator)
    ok(accountant.post(f"requests/{asked['id']}/decision/", approve=True))
    checkpoints.checkpoint()
    examples = {
        "rounds": Round.objects.values_list("pk", flat=True),
        "open-rounds": [OpenRound.objects.first().pk],
        "findings": [Finding.objects.first().ref],
        "requests": Request.objects.values_list("pk", flat=True),
        "days": [DAY],
        "log": [0],
        "reports": ["drop"],
    }
    for template, operations in document()["paths"].items():
        area, *rest = template.removeprefix("/api/v1/").split("/")
        if "get" not in operations:
            continue
        api = texas if area == "live" else administrator
        for example in examples[area] if "{" in template else rest[:1]:
            response = api.get("/".join([area, str(example), *rest[1:]]))
            assert response.status_code == 200, (template, response.getvalue())
        if "cursor" in [parameter["name"] for parameter in operations["get"].get("parameters", [])]:
            path = "/".join([area, *rest])
            pages = [ok(api.get(path, limit=1))]
            while following := pages[-1]["next"]:
                pages.append(ok(api.get(path, **dict(parse_qsl(urlsplit(following).query)))))
            assert (pages[0]["previous"], len(pages) > 1) == (None, True), template
