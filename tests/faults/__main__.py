"""Breaks a scratch installation under load, and checks that its books come out right."""

import argparse
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path
from random import Random

from tests.faults import play, run
from tests.faults.faults import FAULTS
from tests.faults.installation import Installation
from tests.faults.processes import Broken
from tests.faults.undisturbed import Undisturbed

SETTLER_ROUNDS = 1800
"""A smaller file is settled without other processes."""


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1)
    add("--faults", nargs="+", choices=FAULTS, help="in this order; default all, shuffled")
    add("--laps", type=int, default=1, help="times through the faults")
    add("--file-rounds", type=int, default=450, help="in each day's file")
    add("--live-rounds", type=int, default=6, help="at each live table each day")
    add("--verify-every", type=int, default=25, metavar="FAULTS", help="and at the end")
    add("--no-mount", action="store_true", help="do without a tmpfs")
    return parser.parse_args()


def storm(args, folder):
    rng = Random(args.seed)
    faults = [
        fault
        for _ in range(args.laps)
        for fault in args.faults or rng.sample(list(FAULTS), len(FAULTS))
    ]
    sizes = [max(args.file_rounds, SETTLER_ROUNDS * (fault == "settler")) for fault in faults]
    days = play.deal(args.seed, folder, file_rounds=sizes, live_rounds=args.live_rounds)
    # Room for the server, and for the books twice over, as `verify` needs.
    disk_mib = 500 + sum(sizes) // 120 if "disk" in faults and not args.no_mount else 0
    struck = 0
    with (
        Undisturbed(folder / "undisturbed") as undisturbed,
        Installation(folder, disk_mib=disk_mib) as site,
    ):
        site.set_up()
        for number, (fault, day) in enumerate(zip(faults, days, strict=True), 1):
            told = run.play_day(site, day, undisturbed.run(day), fault, rng)
            say(f"{number} {fault}: {told}")
            struck += not told.startswith("skipped")
            run.check_day(site, undisturbed, day)
            if number % args.verify_every == 0 or number == len(faults):
                run.check_everything(site, undisturbed)
        run.await_the_witness(site)
        books = undisturbed.books()
        run.catch_a_planted_loss(site, undisturbed)
        say("A loss planted afterwards was caught.")
        site.shut_down()
    parts = ("rounds", "findings", "awards", "prizes", "counts", "closed days")
    sizes = ", ".join(f"{books[part].total():,} {part}" for part in parts)
    say(f"Seed {args.seed} equals its undisturbed run after {struck} faults: {sizes}.")


def say(line):
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def main():
    args = arguments()
    for name in list(os.environ):
        # Nothing may point the harness at real books or a real broker.
        if name == "DATABASE_URL" or name.startswith(("CARDROOM_", "CELERY_", "PG")):
            del os.environ[name]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each command compiles the project again.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = Path(tempfile.mkdtemp(prefix="cardroom-faults-")).resolve()
    try:
        storm(args, folder)
    except Broken as broken:
        say(f"FAILED with seed {args.seed}; each command's output is in {folder}.\n{broken}")
        return 1
    shutil.rmtree(folder)
    return 0


sys.exit(main())
