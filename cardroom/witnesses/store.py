"""A witness's memory: one SQLite file with its key, its rooms and all that it has cosigned."""

import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from audit.private_files import private_file
from audit.signed_notes import Head, Note, Verifier
from cardroom.witnesses.cosignatures import NAME, Cosigner
from games.errors import Refusal, quoted

FILE = "witness.sqlite3"
WAIT_SECONDS = 10

# The key lives with the history on purpose: a key that had lost its history would cosign a fork.
_SCHEMA = """
    PRAGMA user_version = 1;
    CREATE TABLE witness (name TEXT NOT NULL, seed BLOB NOT NULL);
    CREATE TABLE room (
        origin TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, key TEXT NOT NULL,
        resets INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE cosigned (
        origin TEXT, resets INTEGER, size INTEGER, at INTEGER NOT NULL, note TEXT NOT NULL,
        PRIMARY KEY (origin, resets, size)
    );
    CREATE TABLE fork (
        origin TEXT, resets INTEGER, size INTEGER, root BLOB, at INTEGER NOT NULL,
        cosigned TEXT NOT NULL, offer TEXT NOT NULL,
        PRIMARY KEY (origin, resets, size, root)
    );
"""


class Room(NamedTuple):
    origin: str
    """The first line of its checkpoints."""
    name: str
    key: str
    resets: int
    """How often the witness was told to start afresh. Each start has a history of its own."""


class Seen(NamedTuple):
    """A checkpoint that the witness cosigned. The note has the cosignature too."""

    size: int
    at: datetime
    note: str

    @property
    def head(self) -> Head:
        return Head.of(Note.parse(self.note))


class Fork(NamedTuple):
    """A cosigned checkpoint, and the request that offered one which does not continue it."""

    at: datetime
    cosigned: str
    offer: str


def create(folder: Path, name: str) -> None:
    """Make a witness with a new key. `name` is how its cosignatures are signed."""
    if not NAME.fullmatch(name):
        message = "a witness's name has no spaces, commas or plus signs, as in gaming.example/w1"
        raise Refusal("bad_value", message)
    if (folder / FILE).exists():
        raise Refusal("file_exists", f"{folder} already holds a witness")
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SCHEMA)
        database.execute("INSERT INTO witness VALUES (?, ?)", [name, secrets.token_bytes(32)])
        database.commit()
        with private_file(folder / FILE, replace=False) as file:
            file.write(database.serialize())


@contextmanager
def opened(folder: Path) -> Iterator["Store"]:
    """One transaction, which excludes every other. It is on the disk when the block ends."""
    path = (folder / FILE).resolve()
    if not path.is_file():
        message = f"{folder} holds no witness; make one with `cardroom witness init NAME`"
        raise Refusal("not_found", message)
    try:
        address = f"{path.as_uri()}?mode=rw"
        with closing(sqlite3.connect(address, WAIT_SECONDS, uri=True)) as database, database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE")
            yield Store(database)
    except sqlite3.Error as error:
        raise OSError(f"{path} cannot be used: {error}") from error


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._run = database.execute
        self.cosigner = Cosigner(*self._run("SELECT name, seed FROM witness").fetchone())

    def rooms(self) -> list[Room]:
        return list(map(Room._make, self._run("SELECT * FROM room ORDER BY name")))

    def room_of(self, origin: str) -> Room | None:
        row = self._run("SELECT * FROM room WHERE origin = ?", [origin]).fetchone()
        return Room._make(row) if row else None

    def room_named(self, name: str) -> Room:
        for room in self.rooms():
            if name in {room.name, room.origin}:
                return room
        message = f"there is no room {quoted(name)}; `cardroom witness rooms` lists them"
        raise Refusal("not_found", message)

    def trust(self, key: Verifier, name: str) -> None:
        """Add a room, or give a known one a new key and name. Its history still binds it."""
        if any(room.name == name and room.origin != key.name for room in self.rooms()):
            message = f"{quoted(name)} is the name of another log; a new key keeps its first part"
            raise Refusal("conflict", message)
        self._run(
            "INSERT INTO room (origin, name, key) VALUES (?, ?, ?) "
            "ON CONFLICT (origin) DO UPDATE SET name = excluded.name, key = excluded.key",
            [key.name, name, str(key)],
        )

    def reset(self, room: Room) -> None:
        """Accept the room's next checkpoint whatever came before. Nothing is deleted."""
        self._run("UPDATE room SET resets = resets + 1 WHERE origin = ?", [room.origin])

    def latest(self, room: Room) -> Seen | None:
        return self._first("resets = ? ORDER BY size DESC", room, room.resets)

    def of_size(self, room: Room, size: int) -> Seen | None:
        return self._first("resets = ? AND size = ?", room, room.resets, size)

    def first_after(self, room: Room, moment: datetime) -> Seen | None:
        return self._first("at >= ? ORDER BY resets, size", room, moment.timestamp())

    def keep(self, room: Room, size: int, seconds: int, note: Note) -> None:
        values = room.origin, room.resets, size
        self._run("INSERT INTO cosigned VALUES (?, ?, ?, ?, ?)", [*values, seconds, str(note)])
        # Anyone can replay a room's checkpoint with a bad proof. A good proof clears the room.
        self._run(
            "DELETE FROM fork WHERE (origin, resets, size, root) = (?, ?, ?, ?)",
            [*values, Head.of(note).root],
        )

    def keep_fork(self, room: Room, cosigned: Seen, offered: Head, offer: str) -> None:
        values = room.origin, room.resets, offered.size, offered.root, int(time.time())
        self._run(
            "INSERT OR IGNORE INTO fork VALUES (?, ?, ?, ?, ?, ?, ?)",
            [*values, cosigned.note, offer],
        )

    def forks(self, room: Room) -> Iterator[Fork]:
        """Oldest first, those from before a reset included."""
        query = "SELECT at, cosigned, offer FROM fork WHERE origin = ? ORDER BY rowid"
        for at, cosigned, offer in self._run(query, [room.origin]):
            yield Fork(datetime.fromtimestamp(at, UTC), cosigned, offer)

    def count_forks(self, room: Room) -> int:
        """Those since the last reset."""
        query = "SELECT count(*) FROM fork WHERE origin = ? AND resets = ?"
        return int(self._run(query, [room.origin, room.resets]).fetchone()[0])

    def _first(self, rest: str, room: Room, *values: float) -> Seen | None:
        query = f"SELECT size, at, note FROM cosigned WHERE origin = ? AND {rest} LIMIT 1"  # noqa: S608
        row = self._run(query, [room.origin, *values]).fetchone()
        return Seen(row[0], datetime.fromtimestamp(row[1], UTC), row[2]) if row else None
