import json
from datetime import datetime

import openpyxl
import pytest

from cardroom.files.history import HistoryFile
from cardroom.files.refused import RefusedFile
from games.errors import Refusal

SHEET = """\
table,round,at,type,seat,amount,action,followers,to,card,dealer,waived
P1,1001,2026-12-01 06:00:00,bank,1,"$1,803.60",,,,,José,FALSE
N1,1001,2026-12-01 06:01:00,fee,2,0.5,,,,,,yes
P1,1001.0,12/1/2026 6:00 AM,Decision,2,,double,1:25;2:10,,,,FALSE
N1,1001,,card,,,,,Bank,10h,,
P1,1001,2026-12-01 06:00:30,card,,,,,2.0,4H,José,
"""
FOLLOWERS = [{"line": 1, "amount": "25.00"}, {"line": 2, "amount": "10.00"}]
P1 = {
    "table": "P1",
    "round": "1001",
    "at": "2026-12-01T06:00:00",
    "dealer": "José",
    "events": [
        {"type": "bank", "seat": 1, "amount": "1803.60"},
        {"type": "decision", "seat": 2, "action": "double", "followers": FOLLOWERS},
        {"type": "card", "to": 2, "card": "4H", "at": "2026-12-01T06:00:30"},
    ],
}
N1 = {
    "table": "N1",
    "round": "1001",
    "at": "2026-12-01T06:01:00",
    "events": [
        {"type": "fee", "seat": 2, "amount": "0.50", "waived": True},
        {"type": "card", "to": "bank", "card": "10h"},
    ],
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "events.csv"


def read(path, content=None):
    if content is not None:
        path.write_text(content, encoding="utf-8")
    history = HistoryFile(path)
    return [
        history.where(item, item.problem).removeprefix(f"{path}, ")
        if item.problem
        else json.loads(item.raw)
        for item in history
    ]


def test_interleaved_rounds(path):
    assert read(path, SHEET) == [P1, N1]


def test_a_round_pasted_twice_is_the_round_and_its_duplicate(path):
    assert read(path, SHEET + SHEET) == [P1, P1, N1, N1]
    assert [item.rows for item in HistoryFile(path)] == [(2, 4, 6), (8, 10, 12), (3, 5), (9, 11)]


def one_round(*rows):
    return "table,round,at,type,seat,amount,to,card,action\n" + "".join(
        f"P1,1,2026-12-01 06:00,{row}\n" for row in rows
    )


PLAY = ["bank,1,100,,,", "wager,2,5,,,", "card,,,2,2H,", "card,,,bank,9H,", "payout,2,5,,,"]


@pytest.mark.parametrize(
    ("rows", "later", "earlier"),
    [
        ([*PLAY, *PLAY[:3]], 7, 2),
        ([*PLAY, *PLAY[2:]], 7, 4),
        ([*PLAY, "bank,1,200,,,", *PLAY[1:]], 8, 3),
        (sorted(PLAY * 2), 3, 2),
    ],
)
def test_a_cut_edited_or_sorted_copy_refuses_the_round(path, rows, later, earlier):
    (problem,) = read(path, one_round(*rows))
    assert problem.startswith(f"row {later}: this round's rows repeat here from row {earlier},")


def test_a_dealer_may_go_round_twice_for_the_fees(path):
    fees = [f"Fee,{seat},1,,," for seat in (2, 3, 4)]
    (round_,) = read(path, one_round(*PLAY[:2], *fees, *fees, *PLAY[2:]))
    assert len(round_["events"]) == 11


def test_repeats_that_happen_in_play_are_kept(path):
    rows = [*PLAY[:4], *["decision,2,,,,hit", "card,,,2,2H,"] * 4, PLAY[4], PLAY[4]]
    (found,) = read(path, one_round(*rows))
    assert len(found["events"]) == len(rows)


def test_followers_as_json(path):
    cell = '"' + json.dumps(FOLLOWERS).replace('"', '""') + '"'
    assert read(path, SHEET.replace("1:25;2:10", cell)) == [P1, N1]


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Table", "Round", "At", "Type", "Seat", "Amount"])
    book.active.append(["P1", 1001.0, datetime.fromisoformat(P1["at"]), "bank", 1, 1803.6])
    book.save(tmp_path / "events.xlsx")
    (found,) = read(tmp_path / "events.xlsx")
    assert found == {"table": "P1", "round": "1001", "at": P1["at"], "events": P1["events"][:1]}


@pytest.mark.parametrize(
    ("old", "new", "start"),
    [
        ("1:25;2:10", "25", "row 4, column H (followers)"),
        ("P1,1001.0", "P1,", "row 4, column B (round)"),
        ("4H,José", "4H,Ana", "row 6, column K (dealer)"),
        ('"$1,803.60"', "1,803.60", "row 2: this row has 13 cells"),
    ],
)
def test_bad_row_refuses_its_round_and_no_other(path, old, new, start):
    problem, other = read(path, SHEET.replace(old, new))
    assert problem.startswith(start)
    assert other == N1


def test_a_later_refusal_finds_its_row(path):
    path.write_text(SHEET, encoding="utf-8")
    history = HistoryFile(path)
    first, _ = history
    refusal = Refusal("bad_card", "no such card", field="events[2].card")
    assert history.where(first, refusal) == f"{path}, row 6, column J (card): no such card"
    assert history.consumed == history.size


def test_total_row_is_checked(path):
    assert read(path, SHEET + "Total,,,,,1804.10,,,,,,\n") == [P1, N1]
    assert "add up to $1,804.10" in read(path, SHEET + "Total,,,,,1804,,,,,,\n")[2]


def test_a_day_first_date_puts_the_column_in_doubt(path):
    first, second = read(path, SHEET.replace("2026-12-01 06:01", "13/12/2026 06:01"))
    assert "could be month first" in first
    assert "is not a date" in second


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("10h", '"10h', "never closed"),
        ("waived", "waved", "head it waived"),
        (",at,", ",x,", "named at"),
    ],
)
def test_what_refuses_the_file(path, old, new, words):
    with pytest.raises(Refusal, match=words):
        read(path, SHEET.replace(old, new))


def test_refused_rows_can_be_mended(path, tmp_path):
    path.write_text(SHEET.replace("1:25;2:10", "=oops"), encoding="cp1252")
    history = HistoryFile(path)
    with RefusedFile(history, tmp_path) as refused:
        refused.add(next(iter(history)))
    assert refused.path.name == "events.refused.csv"
    saved = refused.path.read_text(encoding="utf-8")
    assert read(refused.path, saved.replace("'=oops", "1:25;2:10")) == [P1]
