"""Coverage-guided fuzzing of every way in. It needs `pip install atheris`."""

import argparse
import os
import re
import sys
import time
import traceback
from collections import deque
from pathlib import Path
from random import Random

import atheris

from tests.fuzz.mutation import mutate

SLOW_SECONDS = 2
"""Of this process's own CPU time, so that a busy machine raises no alarm."""
MAX_BYTES = 60_000
ROW = "{:<15} {:>10} {:>10} {:>14} {:>7} {:>7}\n"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=int, default=300, help="shared among the targets")
    parser.add_argument("--only", nargs="+", metavar="TARGET")
    parser.add_argument("folder", type=Path, help="for each target's corpus, log and faults")
    args = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    with atheris.instrument_imports(include=["games", "audit", "ledger", "cardroom"]):
        from tests import settings  # noqa: I001 - It makes the scratch home, so it comes first.
        from cardroom.installation.startup import open_books

        open_books()
        import cardroom.files.event_sheets  # noqa: F401 - Imported later, it would go unwatched.
        from tests.fuzz.targets import targets
    known = targets(settings.TEST_HOME)
    if unknown := set(args.only or ()) - known.keys():
        parser.error(f"there is no target {min(unknown)}; choose from {', '.join(known)}")
    chosen = {name: known[name] for name in args.only or known}
    share_seconds = args.seconds / sum(target.share for target in chosen.values())
    sys.stdout.reconfigure(line_buffering=True)
    sys.stdout.write(ROW.format("target", "inputs", "taken", "edges at start", "at end", "faults"))
    faults = 0
    for name, target in chosen.items():
        folder = args.folder / name
        _in_a_child(_Run(target, folder, target.share * share_seconds), args.seed)
        faults += _report(name, folder)
    return bool(faults)


def _in_a_child(run, seed):
    """libFuzzer runs once in a process and never returns, and native code may abort."""
    from django.db import connection

    connection.close()
    if child := os.fork():
        os.waitpid(child, 0)
        return
    try:
        run.fuzz(seed)
    except BaseException:  # noqa: BLE001 - The exit handlers are the parent's.
        traceback.print_exc()
    os._exit(1)


def _report(name, folder):
    log = (folder / "log").read_text(errors="replace")
    edges = re.findall(r"\bcov: ([0-9]+)", log) or ["?"]
    done = re.search(r"Tried (\S+), took (\S+), faults (\d+)", log)
    tried, taken, faults = done.groups() if done else ("died", "?", 1)
    sys.stdout.write(ROW.format(name, tried, taken, edges[0], edges[-1], faults))
    return int(faults)


class _Run:
    def __init__(self, target, folder, seconds):
        self._target, self._folder = target, folder
        self._deadline = time.monotonic() + seconds
        self._tried, self._taken, self._faults = 0, 0, set()
        self._good = deque(maxlen=200)

    def fuzz(self, seed):
        corpus = self._folder / "corpus"
        corpus.mkdir(parents=True, exist_ok=True)
        for index, data in enumerate(self._target.seeds):
            (corpus / f"seed-{index}").write_bytes(data)
        os.dup2(os.open(self._folder / "log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), 2)
        options = [f"-seed={seed}", f"-max_len={MAX_BYTES}", "-len_control=0", "-timeout=120"]
        options.append(f"-artifact_prefix={self._folder}/")
        atheris.Setup([sys.argv[0], str(corpus), *options], self._try, custom_mutator=self._edit)
        atheris.Fuzz()

    def _edit(self, data, most_bytes, seed):
        def edit_bytes(part):
            return atheris.Mutate(part or b" ", min(most_bytes, 2 * len(part) + 16))

        # Most of the corpus is refused early, and edits of it seldom get any further.
        rng = Random(seed)
        if rng.random() < 0.7:
            data = rng.choice(
                self._good if self._good and rng.random() < 0.8 else self._target.seeds
            )
        return mutate(data, rng, edit_bytes)[:most_bytes]

    def _try(self, data):
        if time.monotonic() > self._deadline:
            faults = len(self._faults)
            os.write(2, f"Tried {self._tried:,}, took {self._taken:,}, faults {faults}\n".encode())
            os._exit(0)
        self._tried += 1
        began = time.process_time()
        try:
            if self._target.takes(data):
                self._taken += 1
                self._good.append(data)
        except Exception as error:  # noqa: BLE001 - The run goes on, to find the others too.
            frame = traceback.extract_tb(error.__traceback__)[-1]
            self._keep((type(error), frame.filename, frame.lineno), data, traceback.format_exc())
        if (seconds := time.process_time() - began) > SLOW_SECONDS:
            self._keep("slow", data, f"took {seconds:.1f} s\n")

    def _keep(self, place, data, story):
        if place not in self._faults:
            self._faults.add(place)
            file = self._folder / f"fault-{len(self._faults)}"
            file.write_bytes(data)
            file.with_suffix(".txt").write_text(story, errors="backslashreplace")


sys.exit(main())
