"""Run by the released code: takes the ordinary steps with which it lost or doubled money.

The current folder has the room file and the rounds.
"""

import json
from pathlib import Path

from user import run

DAY, NEXT_DAY = "2025-06-02", "2025-06-03"
WHY = "--reason", "Seen on video", "--by", "floor"
HEADERS = {
    "slips": "day,shift,table,kind,number,amount",
    "count": "day,shift,table,box,amount,counted_by,verified_by",
}


def approved(*command):
    run(*command)
    run("requests", "approve", run("requests")[-1]["request"], "--by", "boss")


def sheet(command, row):
    Path("sheet.csv").write_text(f"{HEADERS[command]}\n{row}\n", encoding="utf-8")
    return command, "sheet.csv"


def make_good(table, number, player, amount, *more):
    payment = "--player", player, "--amount", amount
    approved("correct", "make-good", table, number, *payment, *more, *WHY)


def finding(number):
    rows = run("report", "findings")
    return next(row["ref"] for row in rows if (row["table"], row["round"]) == ("P1", number))


run("setup", "room.toml")
run("import", "rounds.jsonl")
run("import", "linked.jsonl")
run(*sheet("slips", f"{DAY},day,X2,opener,1,15267"))
make_good("X1", "1", "P1", "30000.25", "--payer", "jackpot")
make_good("X1", "2", "P1", "500.25", "--payer", "house")
make_good("X1", "2", "P1", "500.25", "--payer", "jackpot")
make_good("P1", "1", "P2", "1", "--finding", finding("1"))
run("review", finding("3"), "made-good", "--note", "No money moved")
run("close", "--day", DAY, "--reason", "The closer is missing")

approved(*sheet("slips", f"{DAY},day,X2,closer,1,15267"), *WHY)
approved("correct", "amend", "paid.jsonl", *WHY)
approved("correct", "amend", "short.jsonl", *WHY)
approved("correct", "void", "P1", "2", *WHY)
run(*sheet("slips", f"{DAY},day,X1,fill,F7,500"), *WHY)
run(*sheet("slips", f"{NEXT_DAY},day,X1,fill,F7,900"))
run(*sheet("count", "2062-06-02,day,P1,collection,7,Ann,Bob"))

made = {name: run("report", name) for name in ("trial-balance", "jackpot", "awards")}
made["packet"] = run("report", "day", "--day", DAY)
Path("made.json").write_text(json.dumps(made), encoding="utf-8")
