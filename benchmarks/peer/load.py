"""Stores settled rounds with `eventsourcing` and `django-hordak`. Runs in its own environment.

Usage: load.py ROUNDS.jsonl BATCH < CONNECTION.json. Each line has a round's `events` and its
`postings`, already worked out, so the peer is not charged for settling. Prints the seconds taken.
"""

import json
import sys
import time
from decimal import Decimal
from pathlib import Path
from typing import Any

import django
from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

Lines = list[dict[str, Any]]


class Round(Aggregate):
    def __init__(self, table: str, number: str) -> None:
        self.table, self.number = table, number

    @event("Happened")
    def add(self, fields: dict[str, Any]) -> None:
        pass


def store_events(batches: list[Lines], database: dict[str, str]) -> float:
    names = {
        "DBNAME": "NAME",
        "HOST": "HOST",
        "PORT": "PORT",
        "USER": "USER",
        "PASSWORD": "PASSWORD",
    }
    env = {f"POSTGRES_{name}": database[key] for name, key in names.items()}
    application = Application(env={"PERSISTENCE_MODULE": "eventsourcing.postgres", **env})
    started = time.perf_counter()
    for batch in batches:
        rounds = [Round(line["table"], line["round"]) for line in batch]
        for round_, line in zip(rounds, batch, strict=True):
            for fields in line["events"]:
                round_.add(fields)
        application.save(*rounds)
    seconds = time.perf_counter() - started
    application.close()
    return seconds


def store_postings(batches: list[Lines], database: dict[str, str]) -> float:
    settings.configure(
        DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", **database}},
        INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "mptt", "hordak"],
        DEFAULT_CURRENCY="USD",
        HORDAK_INTERNAL_CURRENCY="USD",
    )
    django.setup()
    call_command("migrate", verbosity=0)
    from hordak.models import Account, Leg, Transaction
    from moneyed import Money

    names = {account for batch in batches for line in batch for account, _, _ in line["postings"]}
    accounts = {name: Account.objects.create(name=name, type="AS") for name in names}
    started = time.perf_counter()
    for batch in batches:
        with transaction.atomic():
            entries = Transaction.objects.bulk_create(Transaction() for _ in batch)
            Leg.objects.bulk_create(
                Leg(
                    transaction=entry,
                    account=accounts[account],
                    description=party,
                    **{"debit" if cents > 0 else "credit": Money(Decimal(abs(cents)) / 100, "USD")},
                )
                for entry, line in zip(entries, batch, strict=True)
                for account, party, cents in line["postings"]
            )
    return time.perf_counter() - started


def main() -> None:
    path, size, database = Path(sys.argv[1]), int(sys.argv[2]), json.load(sys.stdin)
    lines = [json.loads(line) for line in path.read_bytes().splitlines()]
    batches = [lines[first : first + size] for first in range(0, len(lines), size)]
    seconds = store_events(batches, database), store_postings(batches, database)
    sys.stdout.write(json.dumps(seconds))


if __name__ == "__main__":
    main()
