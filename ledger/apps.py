from importlib import import_module

from django.apps import AppConfig

PROJECTING_MODULES = (
    "rooms",
    "jackpots",
    "jackpot_desk",
    "counts",
    "slips",
    "approvals",
    "corrections",
    "closing",
    "live",
)


class LedgerConfig(AppConfig):
    name = "ledger"

    def ready(self) -> None:
        for module in PROJECTING_MODULES:
            import_module(f"ledger.{module}")
