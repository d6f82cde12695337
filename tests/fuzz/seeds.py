"""Good inputs, for the fuzzer to start from."""

import csv
import io
import json
from contextlib import suppress
from datetime import date, datetime

import openpyxl

from tests import sheets
from tests.books import ROYAL, SAMPLE, round_
from tests.fuzz.zips import packed, unpacked

DAY = date(2026, 12, 1)
ROOM = (SAMPLE / "room.toml").read_bytes()
PLAYED = (SAMPLE / "rounds.jsonl").read_bytes().splitlines()
ROUNDS = [*PLAYED[5::12], json.dumps(round_(ROYAL, "X1", day=DAY)).encode()]
"""For the sample room."""
CASES = [
    line
    for name, step in (("worked", 1), ("faulty", 1), ("dealt", 6))
    for line in (SAMPLE.parents[2] / f"tests/cases/{name}.jsonl").read_bytes().splitlines()[::step]
]
"""Rounds that carry their own rules."""

MONEY = ["$1,234.50", "1.234,50", "1 234,50", "(25.00)", "25.00-", "$ -", "1,500", "-12.5"]
CARDS = ["10♥", "as", "TH"]
DATES = [
    *("12/1/26", "1-Dec-26", "Tuesday, December 1st, 2026", "20261201", "13.12.2026", "46357.5"),
    *("12/1/2026 2:30:05 PM", "2026-11-01 01:30", "2026-12-01T19:00:00.5-08:00"),
]
COUNTS = [
    (
        b"Gaming day:,12/1/2026\n,Day,,Grave (10p-6a)\nTable,Rake,Jackpot,Rake,Jackpot,Total\n"
        b"B1,308,-,305,,613\nX1,,59,,closed,59\nTotal,308,59,305,0,672\nCounted by: A,Witness: B\n"
    ),
    (
        b"Counters,A,B\nDate,Table No.,Chips,,Coin,Total,Hours,Status\n,,$100,$1\nSwing shift\n"
        b'Dec 1,B1,200,8,0.50,208.50,7:30\n"""",N1,100,2,,102\n,P1,,9,,9,,VOID\nDeposit: $310.50\n'
    ),
    (
        "sep=;\nDate;Shift;Table;Box;$100;50¢;$5 chips;Counter;Verifier;Recount;Explanation\n"
        "1-Dec-26;day;X1;cash;2;3;-;José;Bo;no;\n1-Dec-26;day;X1;cash;2;4;1;Al;Bo;yes;a chip\n"
        "Total;;;;4;3,50;1;;;;\n"
    ).encode(),
    b"\n".join((SAMPLE / "counts.csv").read_bytes().splitlines()[:4]),
]
SLIPS = [
    b"Table X1,Day shift,12/1/2026\nSlip #,Fill,Credit,Voided\n1,500,\n2,,(300)\n3,9,,Y\nNet,200\n",
    (
        b"day,shift,table,kind,number,amount\n12/1/2026,day,X1,opener,O-1,2000\n"
        b'12/1/2026,day,X1,fill,F-1,"$1,500.00"\n2026-12-01,day,X1,credit,F-3,25.50\n'
        b"2026-12-01,day,x1,Cash buy-in,7,100\n2026-12-01,day,X1,closer,C-1,900\n"
        b"Total,,,,,4525.50\n"
    ),
]


def json_histories():
    rounds = [json.loads(ROUNDS[-1]) | {"round": name, "dealer": "José"} for name in "12"]
    lines = "".join(json.dumps(one, ensure_ascii=False) + "\r\n" for one in rounds)
    return [
        *(lines.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        json.dumps(rounds).encode(),
        json.dumps(rounds, indent=1).encode(),
        "".join(json.dumps(one, indent=1) for one in rounds).encode(),
        b"\n".join(ROUNDS[:2]),
    ]


def event_sheets():
    followed = min((line for line in PLAYED if b'"followers"' in line), key=len)
    return [event_sheet([followed], ";"), event_sheet(ROUNDS[:1], "\t"), event_sheet(ROUNDS[-1:])]


def event_sheet(lines, separator=","):
    rows = [
        {
            name: value if isinstance(value, str) else json.dumps(value)
            for name, value in (whole | event).items()
            if name != "events"
        }
        for whole in map(json.loads, lines)
        for event in whole["events"]
    ]
    columns = list({name: None for row in rows for name in row})
    writer = csv.DictWriter(out := io.StringIO(), columns, delimiter=separator)
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def workbook(sheet):
    book = openpyxl.Workbook()
    for row in csv.reader(sheet.decode().splitlines()):
        book.active.append(list(map(_typed, row)))
    book.save(file := io.BytesIO())
    unread = ("docProps/", "xl/theme/")
    parts = unpacked(file.getvalue())
    return packed({name: part for name, part in parts.items() if not name.startswith(unread)})


def other_workbooks():
    """A count sheet with each sort of mark, in every other format."""
    text = COUNTS[-1].decode().replace(",", "|")
    marked = sheets.tab(text, struck_rows=[3], merges=[(1, 2, 0)])
    tabs = [marked, sheets.tab(text, "Old", hidden_rows=[1], is_hidden=True)]
    return [
        sheets.WRITERS[ending](tabs[: 1 + (ending != "html")])
        for ending in ("xls", "ods", "html", "xml")
    ]


def _typed(cell):
    for kind in float, datetime.fromisoformat:
        with suppress(ValueError):
            return kind(cell)
    return cell or None


def in_pieces(line):
    whole = json.loads(line)
    events, half = whole["events"], len(whole["events"]) // 2
    ids = {"table": whole["table"], "round": whole["round"]}
    pieces = [
        whole | {"first": 0, "events": events[:half]},
        ids | {"first": half, "events": events[half:], "hands_over": True},
        ids | {"first": len(events), "finished": True},
    ]
    return json.dumps(pieces).encode()
