"""The ways in which event sheets are laid out, and the rounds that must never be scrambled."""

import csv
import json
from pathlib import Path

import pytest

from cardroom.files.history import HistoryFile
from cardroom.files.sheets.account import SheetRefused
from games.parsing import parse_round
from tests import sheets

CASES = Path(__file__).parents[2] / "cases"
HEAD = "table|round|at|type|seat|wager|amount|to|card\n"
WIN = ["wager|2|base|20||", "card||||2|KD", "card||||bank|9H", "card||||2|QS", "card||||bank|9C"]
LOSS = ["wager|5|base|50||", "card||||5|TD", "card||||bank|KH", "card||||5|8S", "card||||bank|QC"]
PAID = [*WIN, "payout|2|base|20||"]
START = "X1|1|2026-12-03 10:00:00"


def rows(events=PAID, first=START, later=None):
    """`later` begins each row after the first, with the row's index for `{}`."""
    starts = [first, *((first if later is None else later).format(n) for n in range(1, 9))]
    return "".join(f"{start}|{event}\n" for start, event in zip(starts, events, strict=False))


@pytest.fixture
def read(tmp_path):
    """Returns each round's time and number of events, or why it is refused."""

    def write_and_read(content):
        history = HistoryFile(sheets.write(tmp_path / "e.csv", sheets.tab(content)), sheets.ROOM)
        rounds = (item.problem or parse_round(item.raw) for item in history)
        return [
            getattr(one, "message", None) or f"{one.table} {one.at:%d %H:%M} {len(one.events)}"
            for one in rounds
        ]

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        "Table No.|Hand|When|Event|Position|Bet|Amt|Dealt To|Card\n" + rows(),
        "Table X1|Date: 12/3/2026\n" + HEAD[6:].replace("|at", "|time") + rows(first="1|10:00"),
        HEAD.replace("|at", "|Day|Time") + rows(first="X1|1|12/3/2026|10:00 AM"),
        HEAD + rows(later="X1|1|10:00:0{}"),
        HEAD.replace("\n", "|confidence\n") + rows().replace("\n", "|0.98\n"),
        HEAD + rows(later='"|"|"'),
        HEAD + rows(first="x1|01|2026-12-03 10:00", later=START),
        HEAD + rows().replace("card||||", "card|-|NULL|0|").replace("payout", "Paid"),
        "table|round|at|type|wager|amount|seat|card\n"
        + rows(["wager|base|20|2", *(e.replace("||||", "|||") for e in WIN[1:]), "fee||1|2"]),
    ],
)
def test_ordinary_layouts(read, content):
    assert read(content) == ["X1 03 10:00 6"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (rows() + rows(LOSS), "used twice"),
        (rows(WIN) + rows(LOSS, "X1|1|2026-12-03 10:02:00"), "used twice"),
        (rows(WIN[1:]) + rows(LOSS[1:], "X1|1|2026-12-03 18:00:00"), "used twice"),
        (rows(WIN[::-1]), "run backwards"),
        (rows(sorted(PAID)), "sorted by type"),
        (rows(sorted(PAID, reverse=True)), "sorted by type"),
        (rows(WIN[:3], later="X1|1|10:00:0{}") + rows(WIN[3:]), "times run backwards"),
    ],
)
def test_a_round_is_never_scrambled(read, body, words):
    (problem,) = read(HEAD + body)
    assert words in problem


def test_a_column_that_could_be_a_wager_is_not_dropped(read):
    with pytest.raises(SheetRefused, match="'Buster' could be money"):
        read(HEAD.replace("\n", "|Buster\n") + rows().replace("\n", "|5\n", 1))


def test_sequence_numbers_are_a_check(read):
    first, second, third, *rest = (f"{n}|{row}\n" for n, row in enumerate(rows().splitlines()))
    assert read("".join(["seq|", HEAD, first, second, third, *rest])) == ["X1 03 10:00 6"]
    assert "sequence numbers" in read("".join(["seq|", HEAD, first, third, second, *rest]))[0]


def test_a_date_from_above_is_not_carried_past_midnight(read):
    head = HEAD.replace("|at", "|date|time")
    late = rows(first="X1|1|12/3/2026|23:59:58", later="|||00:00:0{}")
    first, second = read(head + late + rows(LOSS, "X1|2||00:01", "|||"))
    assert first == "X1 03 23:59 6"
    assert "in the night after it" in second
    assert read(head + late + rows(LOSS, "X1|2|12/4/2026|00:01", "|||"))[1] == "X1 04 00:01 5"


def as_rows(round_):
    about = {key: value for key, value in round_.items() if key not in ("events", "rules")}
    for index, event in enumerate(round_["events"]):
        row = about | {"event_note" if key == "note" else key: v for key, v in event.items()}
        row |= {"rules": round_["rules"]} if not index and "rules" in round_ else {}
        row |= {"unseen": ";".join(row["unseen"])} if "unseen" in row else {}
        yield {key: json.dumps(v) if isinstance(v, dict | list) else v for key, v in row.items()}


@pytest.mark.parametrize("name", ["irregular", "banks", "baccarat", "declared"])
def test_rounds_written_as_a_sheet_read_back_the_same(name, tmp_path):
    lines = (CASES / f"{name}.jsonl").read_bytes().splitlines()
    rounds = list(map(json.loads, lines))
    rounds[0]["events"][0] |= {"note": "Seen on video", "ref": "A-007"}
    written = [row for round_ in rounds for row in as_rows(round_)]
    with (tmp_path / "events.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, {key: None for row in written for key in row})
        writer.writeheader()
        writer.writerows(written)
    history = HistoryFile(tmp_path / "events.csv")
    found = [item.problem or parse_round(item.raw) for item in history]
    assert found == [parse_round(json.dumps(round_).encode()) for round_ in rounds]
    assert not history.notes


def test_one_round_number_on_two_gaming_days_is_two_rounds(read):
    days = rows(WIN, "X1|1|12/3/2026|10:00") + rows(LOSS, "X1|1|12/4/2026|10:00")
    assert read(HEAD.replace("|at", "|Gaming day|Time") + days) == [
        "X1 03 10:00 5",
        "X1 04 10:00 5",
    ]
