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
from tests.faults.installation import Broken, Installation
from tests.faults.undisturbed import Undisturbed


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=1)
    add("--faults", nargs="+", choices=FAULTS, help="in this order; default all, shuffled")
    add("--laps", type=int, default=1, help="times through the faults")
    add("--file-rounds", type=int, default=1800, help="in each day's file")
    add("--live-rounds", type=int, default=12, help="at each live table each day")
    add("--check-once", action="store_true", help="at the end, and not after each fault")
    add("--no-mount", action="store_true", help="do without a tmpfs")
    return parser.parse_args()


def storm(args, folder):
    rng = Random(args.seed)
    faults = [
        fault
        for _ in range(args.laps)
        for fault in args.faults or rng.sample(list(FAULTS), len(FAULTS))
    ]
    sizes = {"file_rounds": args.file_rounds, "live_rounds": args.live_rounds}
    days = list(play.deal(args.seed, folder, days=len(faults), **sizes))
    with Undisturbed(folder / "undisturbed") as undisturbed:
        expected = [undisturbed.run(day) for day in days]
    with Installation(folder, own_disk="disk" in faults and not args.no_mount) as site:
        site.set_up()
        for fault, day, (answers, books) in zip(faults, days, expected, strict=True):
            # Each kind of broker gets its share of the other faults.
            if site.redis and rng.random() < 0.3:
                site.stop_serving()
                site.stop_redis()
                site.serve()
            say(f"{fault}: {run.play_day(site, day, answers, fault, rng)}")
            if not args.check_once or day is days[-1]:
                run.check(site, books)
        run.catch_a_planted_loss(site, books)
        say("A loss planted afterwards was caught.")
        site.shut_down()
    sizes = ", ".join(
        f"{books[part].total():,} {part}" for part in ("rounds", "findings", "awards")
    )
    say(f"Seed {args.seed} equals its undisturbed run after {len(faults)} faults: {sizes}.")


def say(line):
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def main():
    args = arguments()
    for name in list(os.environ):
        # Nothing may point the harness at real books or a real broker.
        if name == "DATABASE_URL" or name.startswith(("CARDROOM_", "CELERY_", "PG")):
            del os.environ[name]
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
