from datetime import UTC, datetime

from celery import shared_task

from audit import locks, verdicts
from audit.authors import SYSTEM
from cardroom.celery.publisher import SENT_AT
from cardroom.evidence import nightly
from cardroom.evidence.verify_books import verify_books
from cardroom.intake import uploads


@shared_task(name=uploads.TASK)
def import_uploads() -> None:
    uploads.import_next()


@shared_task(name="cardroom.verify_new")
def verify_new() -> None:
    nightly.start_if_due()


@shared_task(name="cardroom.verify")
def verify(by: str = SYSTEM) -> None:
    """Verify the whole books, on request."""
    # Without the lock, a long run would be redelivered until every worker was at it.
    with locks.holding(nightly.VERIFY_LOCK, wait=False) as alone:
        if not alone:
            return
        # The nightly run reads only what is new, so it is waited for and does not stand in.
        with locks.holding(nightly.TURN_LOCK):
            if not _verified_since(verify.request.get(SENT_AT)):
                verify_books(by=by)


def _verified_since(sent_at: float | None) -> bool:
    """Whether the request was met already. RabbitMQ redelivers any task that takes half an hour."""
    if sent_at is None or (last := verdicts.latest()) is None:
        return False
    return datetime.fromtimestamp(sent_at, UTC) <= last.all_checked_at <= datetime.now(UTC)
