"""One module for each job. Its `urlpatterns` are found and mounted under /admin/."""

import pkgutil
from importlib import import_module

from django.urls import URLPattern


def urls() -> list[URLPattern]:
    modules = [import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    return [pattern for module in modules for pattern in getattr(module, "urlpatterns", ())]
