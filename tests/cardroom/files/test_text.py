import os
import re
from pathlib import Path

import pytest

from cardroom.files import source
from cardroom.files.text import read_text
from games.errors import Refusal

ROOM = '[room]\nname = "Peña\u2019s Café"\n'
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("chunk_bytes", [1, 3, 1 << 20])
def test_encodings_and_line_ends(tmp_path, monkeypatch, encoding, newline, chunk_bytes):
    monkeypatch.setattr(source, "CHUNK_BYTES", chunk_bytes)
    path = tmp_path / "room.toml"
    path.write_bytes(ROOM.replace("\n", newline).encode(encoding))
    assert read_text(path) == ROOM


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty_file"),
        (b"\xef\xbb\xbf \r\n", "empty_file"),
        (b"%PDF-1.4", "not_text"),
        (bytes(range(256)), "not_text"),
        (bytes(5000), "not_text"),
        (b"#" * (2 << 20), "too_large"),
        ('name = "Иванов"'.encode("cp1251"), "bad_encoding"),
        ('name = "José"'.encode("mac-roman"), "bad_encoding"),
        ('a = "é"\n'.encode() + b'b = "\xe9"', "bad_encoding"),
        (ROOM.encode("utf-16")[:-1], "bad_encoding"),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_refusals_name_the_file(tmp_path, content, code):
    path = tmp_path / "room.toml"
    path.write_bytes(content)
    with pytest.raises(Refusal, match=r"room\.toml") as caught:
        read_text(path)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("absent", "no such file"),
        (".", "a folder"),
        ("a\0b", "no such file"),
        (os.devnull, "device"),
    ],
)
def test_what_is_not_a_file(tmp_path, name, words):
    with pytest.raises(Refusal, match=words):
        read_text(tmp_path / name)


def test_no_permission(tmp_path, monkeypatch):
    path = tmp_path / "room.toml"
    path.write_text(ROOM)

    def denied(*_):  # File modes do not stop root.
        raise PermissionError

    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(Refusal, match=re.escape(f"{path}: you have no permission")):
        read_text(path)
