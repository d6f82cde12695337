"""Evidence bundles. Writing one needs the books; checking one must not even import Django."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cardroom.evidence.writing import check_request, write_day, write_receipt

__all__ = ["check_request", "write_day", "write_receipt"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("cardroom.evidence.writing"), name)
