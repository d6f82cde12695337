from datetime import UTC, datetime

from celery import shared_task

from audit import locks, verdicts
from audit.authors import SYSTEM
from cardroom.celery.publisher import SENT_AT
from cardroom.evidence.verify_books import verify_books
from cardroom.intake import uploads

VERIFY_LOCK = int.from_bytes(b"cr.verif")


@shared_task(name=uploads.TASK)
def import_uploads() -> None:
    uploads.import_next()


@shared_task(name="cardroom.verify")
def verify(by: str = SYSTEM) -> None:
    """Verify the books on request. It is not scheduled, as a long run would delay the tallies."""
    # Without the lock, a long run would be redelivered until every worker was at it.
    with locks.holding(VERIFY_LOCK, wait=False) as alone:
        if alone and not _verified_since(verify.request.get(SENT_AT)):
            verify_books(by=by)


def _verified_since(sent_at: float | None) -> bool:
    """Whether the request was met already. RabbitMQ redelivers any task that takes half an hour."""
    if sent_at is None or (last := verdicts.latest()) is None:
        return False
    return datetime.fromtimestamp(sent_at, UTC) <= last.at <= datetime.now(UTC)
