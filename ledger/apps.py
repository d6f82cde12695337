from importlib import import_module

from django.apps import AppConfig

PROJECTING_MODULES = (
    "jackpots.opening",
    "jackpots.meters",
    "jackpots.desk",
    "jackpots.prizes",
    "jackpots.statements",
    "jackpots.tax_forms",
    "drop.counts",
    "drop.table_slips",
    "drop.withdrawals",
    "room_changes",
    "approvals",
    "rounds.corrections",
    "rounds.make_goods",
    "jackpots.revising",
    "jackpots.moving",
    "closing",
    "live",
    "samples.draws",
)


class LedgerConfig(AppConfig):
    name = "ledger"

    def ready(self) -> None:
        for module in PROJECTING_MODULES:
            import_module(f"ledger.{module}")
