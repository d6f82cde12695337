"""The OpenAPI document and its page: the only routes that need no token."""

from functools import cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.request import Request

from cardroom.api.base import View


@cache
def _document() -> bytes:
    """Made once, since anyone may ask for it and making it takes a good part of a second."""
    generator: Any = SchemaGenerator()  # type: ignore[no-untyped-call]
    document: bytes = OpenApiJsonRenderer().render(generator.get_schema(public=True))
    return document


class Document(View):
    authentication_classes = ()
    permission_classes = ()
    uses_tallies = False

    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(_document(), content_type="application/json")


class Page(SpectacularSwaggerSplitView):
    """Its script is a file of its own, so that a strict content security policy lets it run."""

    url_name = "api-schema"
