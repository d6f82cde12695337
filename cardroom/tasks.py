from celery import shared_task

from audit.people import SYSTEM
from cardroom import uploads
from cardroom.verifying import verify_books


@shared_task(name=uploads.TASK)
def import_uploads() -> None:
    uploads.import_next()


@shared_task(name="cardroom.verify")
def verify(by: str = SYSTEM) -> None:
    """Not on the schedule: on a large log it would keep a lone worker from the tallies."""
    verify_books(by=by)
