import logging
from datetime import UTC, datetime

from celery import shared_task

from cardroom.alerts import sending
from games.errors import Refusal

logger = logging.getLogger(__name__)


@shared_task(name="cardroom.send_alerts")
def send_alerts() -> None:
    try:
        sending.send_due(datetime.now(UTC))
    except Refusal as refusal:
        logger.warning("an alert was not sent: %s", refusal)
