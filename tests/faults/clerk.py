"""A day's paperwork, by the real commands. As a program: `DAY FOLDER FIRST_STEP`.

It prints DONE after each step, and is started again at the first step that did not say so. Such a
step may have gone through all the same, so the clerk looks before asking for a thing twice.
"""

import sys
from datetime import date, timedelta

from cardroom.cli import main
from cardroom.installation.startup import open_books

DONE = "The step is done."


def steps(day, folder):
    """Yield each step's command, or nothing if the books show that it was done."""
    from ledger.models import ClosedDay, Request

    yield ["count", f"{folder}/{day}-counts.csv"]
    yield ["slips", f"{folder}/{day}-slips.csv"]
    asked = Request.objects.filter(day=day, kind="award")
    shares = ["--pay", "A7=20.50", "B2=9.25", "--reason", "Aces full beaten"]
    yield not asked.exists() and ["jackpot", "award", "bad-beat", "--day", day, *shares]
    request = asked.get()
    yield request.status == "waiting" and ["requests", "approve", request.pk, "--by", "manager"]
    before = day - timedelta(days=1)
    is_due = Request.objects.filter(day=before) and not ClosedDay.objects.filter(day=before)
    yield is_due and ["close", "--day", before, "--reason", "Only some boxes are counted"]


def work(day, folder, first=0):
    open_books()
    for number, command in enumerate(steps(day, folder)):
        if number >= first:
            if command and (status := main([*map(str, command)])):
                return status
            sys.stdout.write(f"{DONE}\n")
            sys.stdout.flush()
    return 0


if __name__ == "__main__":
    from django.db import Error

    try:
        sys.exit(work(date.fromisoformat(sys.argv[1]), sys.argv[2], int(sys.argv[3])))
    except Error as error:
        sys.exit(f"The clerk could not look at the books: {error}")
