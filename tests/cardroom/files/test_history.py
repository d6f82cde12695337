import io
import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from cardroom.files.history import HistoryFile
from cardroom.files.refused import RefusedFile
from games.errors import Refusal

ROUNDS = [
    {
        "table": "P1",
        "round": str(number),
        "dealer": 'José "}]" \\',
        "events": [{"type": "card", "to": 2, "card": "4H"}, {"type": "void", "reason": "x"}],
    }
    for number in range(1, 5)
]
LINES = [json.dumps(each, ensure_ascii=False) for each in ROUNDS]
JSONL = "\n".join(LINES) + "\n"
LAYOUTS = {
    "lines": JSONL,
    "blank lines": "\n \n" + "\n\n".join(LINES),
    "array": json.dumps(ROUNDS),
    "pretty array": json.dumps(ROUNDS, indent=2, ensure_ascii=False),
    "unindented array": json.dumps(ROUNDS, indent=0),
    "array of lines": "[" + ",\n".join(LINES) + "]",
    "pretty objects": "\n".join(json.dumps(each, indent=4) for each in ROUNDS),
    "joined files": "".join(f"\ufeff{line}\n" for line in LINES),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="day.jsonl"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def sound(path):
    rounds = []
    for item in HistoryFile(path):
        try:
            rounds.append(None if item.problem else json.loads(item.raw))
        except ValueError:
            rounds.append(None)
    return rounds


def refuse(path, fallback, wanted=lambda item: item.problem):
    history = HistoryFile(path)
    with RefusedFile(history, fallback) as refused:
        for item in filter(wanted, history):
            refused.add(item)
    return refused.path


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts(saved, layout, encoding):
    assert sound(saved(LAYOUTS[layout].replace("\n", "\r\n").encode(encoding), "day")) == ROUNDS


def test_single_pretty_object(saved):
    assert sound(saved(json.dumps(ROUNDS[0], indent=1))) == ROUNDS[:1]


def test_windows_1252(saved):
    assert sound(saved(JSONL.encode("cp1252"))) == ROUNDS


@pytest.mark.parametrize("first", ["junk", "{", "[", "[1,", '{"table":"P1","events":[', '"'])
def test_broken_first_line_costs_only_itself(saved, first):
    assert sound(saved(f"{first}\n{JSONL}", "day.txt"))[-4:] == ROUNDS


@pytest.mark.parametrize("index", range(4))
def test_damaged_byte_costs_one_line_and_is_refused_again(saved, tmp_path, index):
    lines = [line.encode() for line in LINES]
    lines[index] = lines[index].replace("é".encode(), b"\xe9")
    path = saved(b"\n".join(lines))
    assert sound(path) == [None if n == index else each for n, each in enumerate(ROUNDS)]
    assert sound(refuse(path, tmp_path)) == [None]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("lost", ['"', "}", "]"])
def test_broken_round_in_an_array_costs_only_itself(saved, indent, lost):
    parts = [json.dumps(each, indent=indent) for each in ROUNDS]
    parts[1] = "".join(parts[1].rsplit(lost, 1))
    assert sound(saved("[\n" + ",\n".join(parts) + "\n]")) == [ROUNDS[0], None, *ROUNDS[2:]]


def test_array_cut_short_is_reported(saved):
    assert sound(saved(json.dumps(ROUNDS)[:-1])) == [*ROUNDS, None]


@pytest.mark.parametrize("content", ["[" * 50_000 + "]" * 50_000, '[{"a":' * 50_000], ids=len)
def test_deep_nesting_is_refused(saved, content):
    assert set(sound(saved(content))) == {None}


def test_place_and_progress(saved):
    history = HistoryFile(saved(f"\n\n{JSONL}"))
    assert history.consumed == 0
    items = list(history)
    refusal = Refusal("bad_amount", "no", field="events[3].amount")
    assert history.where(items[1], refusal).endswith("day.jsonl, line 4, events[3].amount: no")
    assert history.consumed == history.size


@pytest.mark.parametrize("form", ["{}\n{}\n{}", "[{},\n{},\n{}]"])
def test_overlong_record_is_saved_but_never_held(saved, tmp_path, form):
    huge = '{"note":"' + "x" * 30_000_000 + '"}'
    path = saved(form.format(LINES[0], huge, LINES[1]))
    tracemalloc.start()
    found = [(item.line, item.problem and item.problem.code) for item in HistoryFile(path)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [(1, None), (2, "too_large"), (3, None)]
    assert peak < 12_000_000
    assert refuse(path, tmp_path).stat().st_size == len(huge) + 1


@pytest.mark.parametrize("layout", ["lines", "pretty"])
def test_rounds_across_chunks(saved, layout):
    content = JSONL * 5000 if layout == "lines" else json.dumps(ROUNDS * 5000, indent=2)
    assert sound(saved(content)) == ROUNDS * 5000


def test_standard_input_saves_in_the_fallback(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(JSONL.encode("utf-16"))))
    path = refuse("-", tmp_path / "new", bool)
    assert path == tmp_path / "new" / "stdin.refused.jsonl"
    assert sound(path) == ROUNDS


def test_nothing_refused_leaves_no_file(saved, tmp_path):
    assert refuse(saved(JSONL), tmp_path) is None
    assert [path.name for path in tmp_path.iterdir()] == ["day.jsonl"]


def test_saved_files_are_never_overwritten(saved, tmp_path):
    path = saved(LAYOUTS["pretty array"], "day.json")
    first = refuse(path, tmp_path, bool)
    assert first.name == "day.refused.jsonl"
    assert refuse(path, tmp_path, bool) == first
    second = refuse(first, tmp_path, lambda item: item.line == 2)
    assert second.name == "day.refused-2.jsonl"
    assert (sound(first), sound(second)) == (ROUNDS, ROUNDS[1:2])


def test_unwritable_folder_falls_back(saved, tmp_path, monkeypatch):
    path, opened = saved(JSONL), Path.open

    def read_only(self, mode="r", *args, **options):
        if self.parent == tmp_path and "x" in mode:
            raise PermissionError
        return opened(self, mode, *args, **options)

    monkeypatch.setattr(Path, "open", read_only)
    assert refuse(path, tmp_path / "home", bool) == tmp_path / "home" / "day.refused.jsonl"


def test_json_lines_load_no_heavy_library(saved):
    script = (
        "import sys; from cardroom.files import history; list(history.HistoryFile(sys.argv[1]));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, saved(JSONL)], cwd=Path(__file__).parents[3], text=True
    )
    assert not {"django", "python_calamine", "cardroom.files.sheets"} & set(loaded.split())
