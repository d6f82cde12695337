from django.apps import AppConfig


class CardroomConfig(AppConfig):
    name = "cardroom"

    def ready(self) -> None:
        # Shared tasks bind to the current Celery app, which must be ours and not the default.
        from cardroom.celery import app

        app.set_default()
