from celery import shared_task

from audit import locks
from audit.people import SYSTEM
from cardroom import uploads
from cardroom.verifying import verify_books

VERIFY_LOCK = int.from_bytes(b"cr.verif")


@shared_task(name=uploads.TASK)
def import_uploads() -> None:
    uploads.import_next()


@shared_task(name="cardroom.verify")
def verify(by: str = SYSTEM) -> None:
    """Not on the schedule: on a large log it would keep a lone worker from the tallies."""
    # Without the lock, a long run would be redelivered until every worker was at it.
    with locks.holding(VERIFY_LOCK, wait=False) as alone:
        if alone:
            verify_books(by=by)
