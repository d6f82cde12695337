"""Rows that only some roles may see, within a list that all may open."""

from typing import Any

from django.db.models import QuerySet

from cardroom.access.roles import Duty, may
from ledger.models import Request

_TO_READ = {
    Request.Kind.ADJUSTMENT: Duty.READ_JACKPOTS,
    Request.Kind.AWARD: Duty.READ_JACKPOTS,
    Request.Kind.DEPOSIT: Duty.READ_JACKPOTS,
    Request.Kind.POSTING: Duty.READ_JACKPOTS,
    Request.Kind.WITHDRAW_COUNT: Duty.READ_BOOKS,
    Request.Kind.COUNT: Duty.READ_BOOKS,
    Request.Kind.SLIP: Duty.READ_BOOKS,
}


def readable_requests(user: Any) -> QuerySet[Request]:
    hidden = [kind for kind, duty in _TO_READ.items() if not may(user, duty)]
    return Request.objects.exclude(kind__in=hidden)
