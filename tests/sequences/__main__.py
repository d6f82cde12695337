"""Runs random sequences of acts on scratch books, and checks them against a model."""

import argparse
import gc
import os
import re
import signal
import sys
import time
import traceback
from contextlib import nullcontext
from itertools import count

from tests.sequences.safeguards import WITHOUT

SEQUENCES_PER_SEED = 20


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.sequences", description=__doc__)
    add = parser.add_argument
    add("--steps", type=int, default=100_000, help="stop after the seed that reaches this many")
    add("--seed", type=int, default=1, help="the first; each gives a batch of sequences")
    add("--shrink", action="store_true", help="cut a failing sequence down, which is slow")
    add("--thorough", action="store_true", help="rebuild and read the packets after every step")
    add("--without", choices=WITHOUT, help="take this safeguard out, and stop at the first fault")
    return parser.parse_args()


def main():
    args = arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the server is stopped.
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    import django
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection

    from cardroom.installation.embedded_postgres import Server

    django.setup()
    Server(settings.TEST_HOME).start()
    call_command("migrate", verbosity=0, skip_checks=True)
    from tests.sequences.machine import Room, run

    gc.freeze()
    Room.is_thorough, failed = args.thorough, []
    for seed in count(args.seed):
        try:
            with WITHOUT.get(args.without, nullcontext)():
                run(seed, SEQUENCES_PER_SEED, shrink=args.shrink)
        except Exception as error:  # noqa: BLE001 - One fault should not hide the others.
            failed.append(seed)
            told = "".join(traceback.format_exception(error, limit=-3))
            say(re.sub(r"\n +(?=['(0-9{-])|\nstate.books_are_right..", " ", told))
        with connection.cursor() as cursor:
            cursor.execute("VACUUM")
        steps, seconds = Room.done["steps"], time.process_time()
        say(f"seed {seed}: {steps:,} steps, {seconds:.0f} s of CPU, failed seeds: {failed}")
        if steps >= args.steps or (failed and args.without):
            break
    for what, times in sorted(Room.done.items()):
        say(f"{times:>8,} {what}")
    return bool(failed)


def say(line):
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    sys.exit(main())
