"""Draw tables and times at random for surveillance to review, or record a clip's review."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    draw = actions.add_parser("draw", help="choose clips of video, and record the choice")
    draw.add_argument("--from", dest="first", type=terminal.day, required=True, metavar="DAY")
    draw.add_argument("--to", dest="last", type=terminal.day, metavar="DAY", help="default: --from")
    draw.add_argument("--clips", type=terminal.number, help="how many; default: 20")
    draw.add_argument("--minutes", type=terminal.number, help="each clip's length; default: 15")
    draw.add_argument(
        "--table",
        dest="tables",
        action="append",
        type=terminal.name,
        help="may be repeated; default: every counted table that has rules",
    )
    draw.add_argument("--seed", type=terminal.name, help="such as a regulator's; default: random")
    mark = actions.add_parser("mark", help="say where a clip's review stands")
    mark.add_argument("clip", type=int, help="its number, from `report samples`")
    mark.add_argument("status", help="reviewed, no-play, no-video or waiting")
    mark.add_argument("--note", type=terminal.words, default="", help="needed for no-video")
    for action in (draw, mark):
        terminal.add_by_and_json(action)


def run(args: argparse.Namespace) -> int:
    open_books()
    return _draw(args) if args.action == "draw" else _mark(args)


def _draw(args: argparse.Namespace) -> int:
    from ledger.room.store import current_room
    from ledger.samples import draws

    chosen = {name: getattr(args, name) for name in ("clips", "minutes", "tables", "seed")}
    given = {name: value for name, value in chosen.items() if value is not None}
    drawn = draws.draw(first=args.first, last=args.last or args.first, by=args.by, **given)
    zone = current_room().room.clock.zone
    about = {"draw": drawn.position, "seed": drawn.seed, "population": drawn.population}
    if not args.json:
        heading = f"{drawn}, from {drawn.population:,} possible clips, with the seed {drawn.seed}:"
        terminal.say(args, heading, about)
    for clip in drawn.clips.order_by("id"):
        start, end = clip.start.astimezone(zone), clip.end.astimezone(zone)
        when = {"day": str(clip.day), "start": start.isoformat(), "end": end.isoformat()}
        text = f"  Clip {clip.id}  {start:%Y-%m-%d %H:%M} to {end:%H:%M %Z}  {clip.table}"
        terminal.say(args, text, {**about, "clip": clip.id, "table": clip.table, **when})
    return DONE


def _mark(args: argparse.Namespace) -> int:
    from ledger.samples import draws

    clip = draws.review(clip=args.clip, status=args.status, note=args.note, by=args.by)
    text = f"{clip}: {clip.get_status_display().lower()}."
    terminal.say(args, text, {"clip": clip.id, "status": clip.status})
    return DONE
