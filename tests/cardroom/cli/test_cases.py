"""Reference rounds, line for line, through the real command."""

import json
from pathlib import Path

import pytest

CASES = Path(__file__).parents[2] / "cases"


def read_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def only(keys, result):
    """`result`, cut down to the keys that the expected value has."""
    if isinstance(keys, dict):
        return {key: only(keys[key], result[key]) for key in keys}
    if isinstance(keys, list) and len(keys) == len(result):
        return list(map(only, keys, result))
    return result


def settled_beside_expected(cli, folder, name):
    done = cli("settle", folder / f"{name}.jsonl", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    expected = read_lines((folder / f"{name}.expected.jsonl").read_text())
    assert expected
    return zip(read_lines(done.stdout), expected, strict=True)


@pytest.mark.parametrize("name", ["worked", "dealt", "banks", "baccarat", "declared"])
def test_legal_rounds(embedded_cli, name):
    for result, expected in settled_beside_expected(embedded_cli, CASES, name):
        assert only(expected, result) == expected


@pytest.mark.parametrize("name", ["faulty", "irregular"])
def test_faulty_rounds(embedded_cli, name):
    for result, expected in settled_beside_expected(embedded_cli, CASES, name):
        found = {finding["code"] for finding in result["findings"]}
        named = {finding["code"] for finding in expected.pop("findings")}
        assert found >= named if named else not found, result
        assert only(expected, result) == expected


def test_hands_scored_by_another_program(embedded_cli, shared):
    for result, expected in settled_beside_expected(embedded_cli, shared / "cases", "outside"):
        assert only(expected, result) == expected
        assert result["findings"] == []


def test_the_sample_day_raises_only_its_planted_findings(embedded_cli, shared):
    day = shared / "sample"
    done = embedded_cli("settle", day / "rounds.jsonl", "--room", day / "room.toml", "--json")
    found = {
        (result["table"], result["round"], finding["code"])
        for result in read_lines(done.stdout)
        for finding in result["findings"]
    }
    planted = {
        (finding["table"], finding["round"], finding["code"])
        for finding in json.loads((day / "expected.json").read_text())["findings"]
        if finding["code"] != "rotation"  # One round by itself cannot show it.
    }
    assert planted <= found
    assert {key[:2] for key in found} == {key[:2] for key in planted}
