from celery import shared_task

from cardroom.witnesses import sending


@shared_task(name="cardroom.send_checkpoint")
def send_checkpoint() -> None:
    sending.send_in_background()
