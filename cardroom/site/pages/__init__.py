"""One module for each job, found automatically.

A module exports `urlpatterns`, mounted under /admin/ in the `admin` namespace, and `NAVIGATION`,
a list of `navigation.Entry`. Names that start with an underscore are passed over.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from django.urls import URLPattern


@cache
def modules() -> list[ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    return [import_module(f"{__name__}.{name}") for name in names if not name.startswith("_")]


def urls() -> list[URLPattern]:
    return [pattern for module in modules() for pattern in getattr(module, "urlpatterns", ())]
