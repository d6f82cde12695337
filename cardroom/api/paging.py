"""Cursor paging: no page counts the rows, and a late page costs what an early one does."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import DataError
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request

from games.errors import Refusal

MAX_PAGE = 1000


class Cursor(CursorPagination):
    """In the view's `ordering`."""

    page_size_query_param = "limit"
    max_page_size = MAX_PAGE

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        ordering: tuple[str, ...] = view.ordering
        return ordering

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """The framework's own says `nullable`, which OpenAPI 3.1 no longer has."""
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        try:
            return super().paginate_queryset(queryset, request, view)
        except (ValueError, ValidationError, OverflowError, DataError):
            raise Refusal(
                "not_found", "this is not a cursor of this list", field="cursor"
            ) from None
