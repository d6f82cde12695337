"""What every view shares."""

from datetime import date
from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from cardroom.api.limits import MAX_BODY_BYTES, check_address, read_body
from cardroom.api.permissions import Duties
from games import values
from games.parsing import parse_json
from ledger import tally
from ledger.room.definition import parse_day


class View(APIView):
    duties: Duties = {}
    http_method_names = ["get", "head", "post"]
    uses_tallies = True
    """Bring the tallies up to date before the request, and again after one that has written."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        check_address(request)
        super().initial(request, *args, **kwargs)
        if self.uses_tallies:
            tally.run()

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if self.uses_tallies and request.method == "POST" and response.status_code < 400:
            try:
                tally.catch_up(wait=False)
            except Exception as error:  # noqa: BLE001 - Answered as the view's own would be.
                response = self.handle_exception(error)
        return super().finalize_response(request, response, *args, **kwargs)

    @property
    def by(self) -> str:
        """Who is asking, as the log names them."""
        return self.request.user.get_username()

    @property
    def day(self) -> date:
        """The gaming day in the path."""
        return values.under("day", parse_day, self.kwargs["day"])

    def body(self, form: type[serializers.Serializer[Any]], most: int = MAX_BODY_BYTES) -> Any:
        return _validated(form, values.mapping(parse_json(read_body(self.request, most))))

    def query(self, form: type[serializers.Serializer[Any]]) -> Any:
        return _validated(form, self.request.query_params.dict())


class ListView(View, generics.ListAPIView[Any]):
    ordering: tuple[str, ...] = ("position",)

    def filter_queryset(self, queryset: Any) -> Any:
        # A misspelt filter would otherwise answer with every row.
        filterset = DjangoFilterBackend().get_filterset_class(self, queryset)
        known = ["cursor", "limit", *(filterset.base_filters if filterset else ())]
        values.fields(self.request.query_params.dict(), dict.fromkeys(known, str), of="this list")
        return super().filter_queryset(queryset)


class DetailView(View, generics.RetrieveAPIView[Any]):
    lookup_url_kwarg = "id"
    filter_backends = ()


def _validated(form: type[serializers.Serializer[Any]], data: dict[str, Any]) -> Any:
    filled = form(data=data)
    filled.is_valid(raise_exception=True)
    return filled.validated_data
