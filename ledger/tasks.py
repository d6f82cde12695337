from celery import shared_task

from ledger import live, tally


@shared_task(name="ledger.tally")
def tally_new_records() -> None:
    try:
        live.sweep()
    finally:
        tally.catch_up(wait=False)
