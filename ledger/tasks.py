from celery import shared_task

from ledger import tally


@shared_task(name="ledger.tally")
def tally_new_records() -> None:
    tally.catch_up(wait=False)
