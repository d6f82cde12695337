"""Edits that keep an input well formed, so that it gets past the syntax to the code behind it."""

import json
import re

from tests.fuzz.zips import packed, parts_if_sound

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
CELLS = [
    *(
        "",
        "",
        "Total",
        "# a remark",
        '"',
        '"a\nb"',
        '="007"',
        "'-5",
        "-",
        "(5)",
        '"1,500"',
        "1.500",
    ),
    *(
        "1.2E+17",
        "46357.25",
        "13/12/2026",
        "1/2/26 1:30 am",
        "1:25;2:10",
        "[[]]",
        "yes",
        "é",
        "\xa0",
    ),
]
VALUES = [*NUMBERS, *AMOUNTS, *TIMES, *WORDS, None, True, False, [], {}, [[]]]
FIELDS = ["at", "line", "hand", "amount", "followers", "waived", "note", "rules", "finished"]

_TOKEN = re.compile(rb'"[^"\n]*"|[\w.:-]+')
_CELL = re.compile(rb"([,;\t<>\r\n])")
_NUMBER = re.compile(rb"[0-9]+")


def mutate(data, rng, edit_bytes=None):
    """`edit_bytes` makes the blind edits, which are a part of them at every layer."""
    if edit_bytes and rng.random() < (0.7 if len(data) < 100 else 0.15):
        return edit_bytes(data)
    if data.startswith(b"PK") and (parts := parts_if_sound(data)):
        (name,) = rng.choices(list(parts), [len(part) ** 0.5 + 1 for part in parts.values()])
        return packed(parts | {name: mutate(parts[name], rng, edit_bytes)})
    try:
        tree = json.loads(data)
    except (ValueError, RecursionError):
        tree = None
    if not isinstance(tree, dict | list):
        return _edit_lines(data, rng, edit_bytes) if b"\n" in data else _edit_text(data, rng)
    for _ in range(rng.choice([1, 1, 2, 3])):
        if places := list(_places(tree)):
            _edit_tree(places, rng)
    return json.dumps(tree).encode()


def _edit_lines(data, rng, edit_bytes):
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    match rng.randrange(8):
        case 0:
            del lines[at]
        case 1:
            place = rng.randint(0, len(lines))
            lines[place:place] = lines[at : at + rng.choice([1, 1, 4, len(lines)])]
        case 2 | 3 | 4:
            return _edit_text(data, rng)
        case _:
            lines[at] = mutate(lines[at], rng, edit_bytes)
    return b"\n".join(lines)


def _places(tree, depth=0):
    if isinstance(tree, dict | list) and depth < 10:
        for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
            yield tree, key
            yield from _places(tree[key], depth + 1)


def _edit_tree(places, rng):
    parent, key = rng.choice(places)
    holder, other = rng.choice([(p, k) for p, k in places if k == key or type(k) is int] or places)
    match rng.randrange(9):
        case 0:
            del parent[key]
        case 1 | 4 | 5:
            parent[key] = json.loads(json.dumps(holder[other]))
        case 2 | 3 if isinstance(parent, list):
            copies = json.loads(json.dumps([parent[key]] * rng.choice([1, 1, 1, 3, 20])))
            place = rng.randint(0, len(parent))
            parent[place:place] = copies
        case 2:
            parent[rng.choice(FIELDS)] = json.loads(json.dumps(rng.choice(VALUES)))
        case 6 | 7 if isinstance(parent, list):
            parent.insert(rng.randint(0, len(parent)), parent.pop(key))
        case 6 | 7 if type(parent[key]) is int:
            parent[key] += rng.choice([-1, 1])
        case _:
            parent[key] = json.loads(json.dumps(rng.choice(VALUES)))


def _edit_text(data, rng):
    if rng.random() < 0.3 and (numbers := list(_NUMBER.finditer(data))):
        number, new = rng.choice(numbers), rng.randrange(10 ** rng.choice([1, 1, 2, 4, 9]))
        return b"%b%d%b" % (data[: number.start()], new, data[number.end() :])
    if not (tokens := list(_TOKEN.finditer(data))):
        return data
    if rng.random() < 0.2 and len(cells := _CELL.split(data)) > 2:
        cells[2 * rng.randrange(len(cells) // 2 + 1)] = rng.choice(CELLS).encode()
        return b"".join(cells)
    value = rng.choice(VALUES)
    spellings = json.dumps(value).encode(), str(value).encode(errors="replace")
    token = rng.choice(tokens)
    new = rng.choice([*spellings, rng.choice(tokens)[0]])
    return data[: token.start()] + new + data[token.end() :]
