from celery import shared_task

from audit import checkpoints


@shared_task(name="audit.checkpoint")
def sign_new_records() -> None:
    checkpoints.checkpoint_after_commit()
