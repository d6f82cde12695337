"""The API's tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse

from cardroom.access import tokens
from cardroom.access.models import Token
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage, room_if_any
from ledger.room.spelling import by_number

MOST_SHOWN = 1000


class IssueForm(forms.Form):
    holder = forms.ChoiceField(
        label="For",
        help_text="A table's token only sends that table's play. A person's has their roles.",
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        room = room_if_any()
        users = User.objects.filter(is_active=True).order_by("username")
        self.fields["holder"].choices = [  # type: ignore[attr-defined]
            ("", "Choose a table or a person"),
            (
                "Tables",
                [
                    (f"table:{t}", f"Table {t}")
                    for t in sorted(room.tables if room else (), key=by_number)
                ],
            ),
            ("People", [(f"user:{user.pk}", user.username) for user in users]),
        ]


class Tokens(FormPage):
    duty = Duty.SEE_PEOPLE
    write_duty = Duty.MANAGE_PEOPLE
    needs_room = False
    title = "Tokens"
    submit = "Issue and show the token"
    template_name = "cardroom/access/tokens.html"
    form_class = IssueForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        live_first = F("revoked_at").desc(nulls_first=True), "table", "-issued_at"
        shown = Token.objects.select_related("user").order_by(*live_first)[:MOST_SHOWN]
        return super().get_context_data(tokens=shown, **kwargs)

    def save(self, form: IssueForm) -> HttpResponse:
        kind, _, holder = form.cleaned_data["holder"].partition(":")
        if kind == "table":
            secret = tokens.issue_table_token(holder, by=self.by)
        else:
            secret = tokens.issue_user_token(User.objects.get(pk=holder), by=self.by)
        context = self.get_context_data(
            title=f"Token for {Token.objects.get(id=tokens.id_of(secret)).holder}",
            secret=secret,
            advice="The device or program sends it with each request, as a Bearer token.",
            back=reverse("admin:tokens"),
        )
        return self.response_class(self.request, "cardroom/access/secret.html", context)


class Revoke(FormPage):
    duty = write_duty = Duty.MANAGE_PEOPLE
    needs_room = False
    title = submit = "Revoke the token"
    template_name = "cardroom/access/revoke.html"
    form_class = forms.Form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        token = get_object_or_404(Token, id=self.kwargs["token"])
        return super().get_context_data(**{**kwargs, "token": token})

    def save(self, form: forms.Form) -> str:
        token = tokens.revoke(self.kwargs["token"], by=self.by)
        messages.success(self.request, f"The token of {token.holder} is revoked.")
        return reverse("admin:tokens")


urlpatterns = [
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/<slug:token>/revoke/", Revoke.as_view(), name="revoke_token"),
]
