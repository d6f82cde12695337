from django.apps import AppConfig
from django.db.backends.signals import connection_created

from cardroom.installation.database import prepare_session


class CardroomConfig(AppConfig):
    name = "cardroom"

    def ready(self) -> None:
        # Shared tasks bind to the current Celery app, which must be ours and not the default.
        from cardroom.celery import app

        app.set_default()
        connection_created.connect(prepare_session)
