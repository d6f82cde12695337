"""Run a witness, which cosigns the checkpoints of many rooms. It needs no books."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from audit.signed_notes import Head, Note
from cardroom.cli import terminal
from cardroom.cli.commands.web import address
from cardroom.cli.status import DONE, FAILED
from cardroom.evidence.trust import read_key
from cardroom.installation.home import home, make_private_folder
from cardroom.server import gunicorn_app
from cardroom.witnesses import server, store
from cardroom.witnesses.protocol import Offer
from games.errors import Refusal

DEFAULT_ADDRESS = "127.0.0.1:8100"


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, act: Callable[[Namespace], int], *, json: bool = False) -> ArgumentParser:
        added = actions.add_parser(name, help=act.__doc__, description=act.__doc__)
        added.set_defaults(act=act, json=False)
        if json:
            terminal.add_json(added)
        return added

    action("init", _init).add_argument("name", metavar="NAME", help="such as gaming.example/w1")
    action("key", _key)
    add = action("add", _add)
    add.add_argument("room", type=terminal.name, metavar="ROOM", help="your name for the room")
    add.add_argument("key", metavar="VKEY", help="its verifier key, or a file that holds it")
    action("serve", _serve).add_argument(
        "--bind",
        type=address,
        default=DEFAULT_ADDRESS,
        metavar="HOST:PORT",
        help="default %(default)s",
    )
    action("rooms", _rooms, json=True)
    checkpoint = action("checkpoint", _checkpoint)
    checkpoint.add_argument(
        "--after",
        type=terminal.moment,
        metavar="TIME",
        help="the first that was cosigned at or after this time; by default in UTC",
    )
    for about_a_room in (checkpoint, action("forks", _forks, json=True), action("reset", _reset)):
        about_a_room.add_argument("room", type=terminal.name, metavar="ROOM")


def run(args: Namespace) -> int:
    status: int = args.act(args)
    return status


def _folder() -> Path:
    return home() / "witness"


def _init(args: Namespace) -> int:
    """Make the witness and print its key."""
    make_private_folder(home())
    store.create(make_private_folder(_folder()), args.name)
    return _key(args)


def _key(args: Namespace) -> int:
    """Print the witness's public key, for rooms and for `verify --witness`."""
    with store.opened(_folder()) as kept:
        print(kept.cosigner.key)
    return DONE


def _add(args: Namespace) -> int:
    """Accept a room's checkpoints, or give a known room its new key."""
    key = read_key(args.key, "VKEY")
    with store.opened(_folder()) as kept:
        kept.trust(key, args.room)
    terminal.say(args, f"The witness accepts checkpoints of {args.room} from {key.label}.", {})
    return DONE


def _serve(args: Namespace) -> int:
    """Answer the rooms until stopped."""
    with store.opened(_folder()) as kept:
        name = kept.cosigner.key.name

    def announce(gunicorn: Any) -> None:
        print(f"{name} is serving at {gunicorn.LISTENERS[0]} (Ctrl-C stops it)", flush=True)

    load = partial(server.application, _folder())
    gunicorn_app.run_application(load, args.bind, when_ready=announce)
    return DONE


def _rooms(args: Namespace) -> int:
    """List the rooms. The exit status is 1 if a fork of any was refused."""
    with store.opened(_folder()) as kept:
        rows = [(room, kept.latest(room), kept.count_forks(room)) for room in kept.rooms()]
    for room, seen, forks in rows:
        text = f"{room.name}: nothing cosigned yet."
        if seen:
            text = f"{room.name}: {terminal.plural(seen.size, 'record')} at {_when(seen.at)}."
        if room.resets:
            text += f" Reset {terminal.plural(room.resets, 'time')}."
        if forks:
            text += f" REFUSED {terminal.plural(forks, 'checkpoint')} as a fork."
        last = {"size": seen and seen.size, "at": seen and seen.at.isoformat()}
        facts = {"room": room.name, "key": room.key, **last, "forks": forks, "resets": room.resets}
        terminal.say(args, text, facts)
    return FAILED if any(forks for _, _, forks in rows) else DONE


def _checkpoint(args: Namespace) -> int:
    """Print a room's latest cosigned checkpoint, for `evidence` and `verify --checkpoint`."""
    with store.opened(_folder()) as kept:
        room = kept.room_named(args.room)
        seen = kept.first_after(room, _in_utc(args.after)) if args.after else kept.latest(room)
    if not seen:
        raise Refusal("not_found", f"the witness has no such checkpoint of {room.name}")
    sys.stdout.buffer.write(seen.note.encode())
    return DONE


def _forks(args: Namespace) -> int:
    """Print each refused checkpoint of a room, beside the one that it contradicts."""
    with store.opened(_folder()) as kept:
        forks = list(kept.forks(kept.room_named(args.room)))
    for at, cosigned, offer in forks:
        before, after = Head.of(Note.parse(cosigned)), Head.of(Offer.parse(offer).checkpoint)
        is_proven = before.size == after.size
        verdict = (
            f"the room signed two different logs of {terminal.plural(after.size, 'record')}"
            if is_proven
            else f"a checkpoint of {after.size:,} records came with no valid proof that it "
            f"continues that of {before.size:,}"
        )
        text = f"{_when(at)}: {verdict}.\n\nCosigned:\n{cosigned}\nOffered:\n{offer}"
        facts = {"at": at.isoformat(), "proven": is_proven, "cosigned": cosigned, "offer": offer}
        terminal.say(args, text, facts)
    return DONE


def _reset(args: Namespace) -> int:
    """Let a room go on from a different history, as after a restore. Nothing is deleted."""
    with store.opened(_folder()) as kept:
        kept.reset(kept.room_named(args.room))
    terminal.say(args, f"The next checkpoint of {args.room} will start a new history.", {})
    return DONE


def _in_utc(moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _when(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}"
