"""Uses whichever Cardroom is first on the path, in one process, since each start takes a second.

    user.py COMMAND [ARGUMENT...] [+ COMMAND ...]

runs the commands and prints one JSON object: what each of them said, and then what this Cardroom
offers and every report and API answer that it gives. It needs nothing but the public interface.
"""

import argparse
import io
import json
import os
import re
import sys
from contextlib import redirect_stdout
from functools import cache
from unittest.mock import patch

import cardroom
from cardroom.cli import main

DAYS = ("2025-12-01", "2025-12-02", "2025-12-03")
ALL_DAYS = ("--from", "2025-01-01", "--to", "2199-01-01")
LISTS = (
    *("rounds", "open-rounds", "postings", "findings", "requests", "counts", "slips"),
    *("explanations", "jackpots/awards", "jackpots/movements", "jackpots/postings"),
    "jackpots/deposits",
)


def text_of(*arguments):
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with redirect_stdout(out):
        status = main(list(map(str, arguments)))
    text = out.buffer.getvalue().decode()
    assert status == 0, f"cardroom {' '.join(map(str, arguments))}: {text}"
    return text


def run(*arguments):
    return [json.loads(line) for line in text_of(*arguments, "--json").splitlines()]


@cache
def browser():
    from django.test import Client

    return Client(HTTP_HOST="127.0.0.1")


def api(route, token, body=None):
    url, headers = f"/api/v1/{route}", {"Authorization": f"Bearer {token}"}
    if body is None:
        reply = browser().get(url, headers=headers)
    else:
        reply = browser().post(url, body, content_type="application/json", headers=headers)
    assert reply.status_code < 300, f"{url}: {reply.getvalue()}"
    return json.loads(reply.getvalue())


def reports():
    """A closed day gives what was signed. With --as-now, the report is worked out again."""
    found = {}
    for name in (row["name"] for row in run("report") if row["name"] != "day"):
        days = () if name == "fairness" else DAYS  # That one takes a second each time.
        for period in (*(("--day", day) for day in days), (*ALL_DAYS, "--as-now")):
            found[" ".join((name, *period))] = run("report", name, *period)
    return found


def answers(token):
    routes = ["jackpots/", *(f"{route}/?limit=1000" for route in LISTS)]
    routes += [f"days/{day}/drops/" for day in DAYS]
    found = {route: api(route, token) for route in routes}
    for row in api("rounds/?finding=any", token)["results"]:
        for route in (f"rounds/{row['id']}/{part}" for part in ("", "events/", "exposure/")):
            found[route] = api(route, token)
    return found


def command_line():
    """Every command, subcommand, flag and choice, and the arguments that each one requires."""
    offered, required = [], {}

    def read(parser, *_):
        offered.append(parser.prog)
        required[parser.prog] = []
        for action in parser._actions:
            if action.required:
                required[parser.prog] += action.option_strings or ["a positional argument"]
            offered.extend(f"{parser.prog} {flag}" for flag in action.option_strings)
            for choice in action.choices or ():
                if isinstance(action, argparse._SubParsersAction):
                    read(action.choices[choice])
                else:
                    offered.append(" ".join([parser.prog, *action.option_strings, str(choice)]))

    def read_and_stop(parser, *_):
        read(parser)
        raise SystemExit

    with patch.object(argparse.ArgumentParser, "parse_args", read_and_stop):
        for name in re.findall(r"^  (\S+)", text_of("--help"), re.MULTILINE):
            try:
                main([name])
            except SystemExit:
                continue
    return offered, required


def operations():
    """Each method and path of the OpenAPI document, alone and with each of its parameters."""
    document = json.loads(browser().get("/api/schema/", {"format": "json"}).getvalue())
    return [
        f"{method} {path} {name}"
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
        for name in ("", *(parameter["name"] for parameter in operation.get("parameters", ())))
    ]


def survey(token):
    offered, required = command_line()
    return {
        "package": cardroom.__file__,
        "reports": reports(),
        "answers": answers(token),
        "people": [run("user", "list"), run("token", "list"), run("key", "list")],
        "signed": [run("report", "day", "--day", day) for day in DAYS[:2]],
        "offered": offered + operations(),
        "required": required,
    }


if __name__ == "__main__":
    said = [run(*line.split("\n")) for line in "\n".join(sys.argv[1:]).split("\n+\n")]
    json.dump({"said": said, **survey(os.environ["TOKEN"])}, sys.stdout)
