"""Coverage-guided fuzzing of every way in. It needs `pip install atheris`."""

import argparse
import atexit
import os
import sys
import tempfile
import time
import traceback
from pathlib import Path
from random import Random

import atheris

from tests.fuzz.mutation import mutate

SLOW_SECONDS = 2
"""Of this process's own CPU time, so that a busy machine raises no alarm."""


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--only", nargs="+", metavar="TARGET")
    parser.add_argument("crashes", type=Path, help="a folder for the inputs that fail")
    args = parser.parse_args()
    args.crashes.mkdir(exist_ok=True)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    with atheris.instrument_imports(include=["games", "audit", "ledger", "cardroom"]):
        from tests import settings  # noqa: I001 - It makes the scratch home, so it comes first.
        from cardroom.books import open_books

        open_books()
        from tests.fuzz.targets import Targets
    targets = Targets(settings.TEST_HOME)
    names = args.only or list(targets.seeds)
    # An input's first byte chooses its target.
    corpus = Path(tempfile.mkdtemp(dir=settings.TEST_HOME))
    for number, name in enumerate(names):
        for index, seed in enumerate(targets.seeds[name]):
            (corpus / f"{name}-{index}").write_bytes(bytes([number]) + seed)
    tried, faults = dict.fromkeys(names, 0), set()
    deadline = time.monotonic() + args.seconds

    def try_one(data):
        if time.monotonic() > deadline:
            sys.stdout.write(f"Inputs tried: {tried}. Faults: {len(faults)}.\n")
            atexit._run_exitfuncs()  # libFuzzer never returns, and the database must be stopped.
            os._exit(bool(faults))
        name = names[data[0] % len(names)] if data else names[0]
        tried[name] += 1
        if (fault := _fault(targets, name, data[1:])) and (name, fault[0]) not in faults:
            faults.add((name, fault[0]))
            (args.crashes / f"{name}-{len(faults)}").write_bytes(data[1:])
            sys.stdout.write(f"{name}-{len(faults)}: {fault[1]}\n")

    def edit(data, most_bytes, seed):
        rng = Random(seed)
        if rng.random() < 0.2:
            return data[:1] + atheris.Mutate(data[1:], most_bytes - 1)
        return (data[:1] + mutate(data[1:], rng))[:most_bytes]

    options = [f"-seed={args.seed}", "-max_len=30000", "-verbosity=0", "-timeout=120"]
    options.append(f"-artifact_prefix={args.crashes}/")
    atheris.Setup([sys.argv[0], str(corpus), *options], try_one, custom_mutator=edit)
    sys.stdout.reconfigure(line_buffering=True)
    atheris.Fuzz()


def _fault(targets, name, data):
    """Where the input failed, which tells one fault from another, and how."""
    began = time.process_time()
    try:
        targets.run(name, data)
    except Exception as error:  # noqa: BLE001 - The run goes on, to find the others too.
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return (type(error), frame.filename, frame.lineno), traceback.format_exc(-4)
    seconds = time.process_time() - began
    return ("slow", f"took {seconds:.1f} s") if seconds > SLOW_SECONDS else None


main()
