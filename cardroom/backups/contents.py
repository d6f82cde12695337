"""What a backup holds."""

from pathlib import Path

from django.apps import apps
from django.db.models import Model

from audit.models import Derived
from cardroom.installation.home import home

SIGNING_FILES = ("signing/key", "signing/next-key", "signing/checkpoint")
# Not the embedded database's password, which belongs to one server and would lock another out.
SECRETS = ("django-secret-key", "metrics-token", *SIGNING_FILES)

# Their rows are made by migrating, or unused, or are sessions and lockouts that should lapse.
_APPS_LEFT_OUT = ("admin", "axes", "contenttypes", "sessions")


def tables() -> dict[str, type[Model]]:
    """The models to back up, by table. A new model is included unless it is `Derived`."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if not issubclass(model, Derived)
        and model._meta.app_label not in _APPS_LEFT_OUT
        and not (model._meta.app_label == "auth" and "permission" in model._meta.db_table)
    }


def columns(model: type[Model]) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


def secret_path(name: str) -> Path:
    return home() / "secrets" / name
