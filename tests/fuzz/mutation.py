"""Edits that keep an input well formed, so that it gets past the syntax to the code behind it."""

import json
import re

NUMBERS = [0, 1, -1, 2, 8, 9, 16, 17, 2000, 2**15, 2**31, 2**63, 10**30, 0.001, 1e308]
AMOUNTS = ["0", "0.01", "-0.01", "999999999.99", "-999999999.99", "9999999999.99", "1e9", "NaN"]
TIMES = [
    *("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "2026-11-01T01:30:00"),
    *("2026-03-08T02:30:00", "2026-12-01T06:00:00+23:59", "2026-12-01T06:00:00-16:00"),
    *("2026-12-01T23:59:60Z", "2099-12-31T23:59:59.999999Z", "0001-01-01", "9999-12-31"),
]
WORDS = [
    *("", " ", "\0", "\ud800", "\uffff", "\u2028", "NULL", '\\N{"},', "%s", "\U0001f0a1" * 64),
    *("bank", "flop", "burn", "void", "jackpot", "split", "double", "surrender", "even_money"),
    *("insurance", "progressive", "buster", "1:0", "0:1", "999999999:1", "../UTC", "24:00"),
    *("XFD1048576", "A0", "ZZZZZZ9", "A1:XFD1048576", "A4294967296", "9" * 5000),
]
VALUES = [*NUMBERS, *AMOUNTS, *TIMES, *WORDS, None, True, False, [], {}, [[]]]
FIELDS = ["at", "line", "hand", "amount", "followers", "waived", "note", "rules", "finished"]

_TOKEN = re.compile(rb'"[^"\n]*"|[\w.:-]+')


def mutate(data, rng):
    try:
        tree = json.loads(data)
    except (ValueError, RecursionError):
        return _edit_text(data, rng)
    for _ in range(rng.randint(1, 3)):
        if places := list(_places(tree)):
            _edit_tree(places, rng)
    return json.dumps(tree).encode()


def _places(tree, depth=0):
    if isinstance(tree, dict | list) and depth < 10:
        for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            yield from _places(tree[key], depth + 1)


def _edit_tree(places, rng):
    parent, key = rng.choice(places)
    holder, other = rng.choice([(p, k) for p, k in places if k == key or type(k) is int] or places)
    match rng.randrange(6):
        case 0:
            del parent[key]
        case 1:
            parent[key] = json.loads(json.dumps(holder[other]))
        case 2 | 3 if isinstance(parent, list):
            copies = json.loads(json.dumps([parent[key]] * rng.choice([1, 1, 1, 3, 20])))
            place = rng.randint(0, len(parent))
            parent[place:place] = copies
        case 2:
            parent[rng.choice(FIELDS)] = json.loads(json.dumps(rng.choice(VALUES)))
        case _:
            parent[key] = json.loads(json.dumps(rng.choice(VALUES)))


def _edit_text(data, rng):
    if not (tokens := list(_TOKEN.finditer(data))):
        return data
    value = rng.choice(VALUES)
    spellings = json.dumps(value).encode(), str(value).encode(errors="replace")
    token = rng.choice(tokens)
    new = rng.choice([*spellings, rng.choice(tokens)[0]])
    return data[: token.start()] + new + data[token.end() :]
