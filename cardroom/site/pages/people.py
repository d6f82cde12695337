"""People and their roles."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse

from cardroom.access import people, second_factor, throttling
from cardroom.access.roles import Duty, Role
from cardroom.site.base import FormPage
from games.events import MAX_NAME

_ROLES = {
    Role.FLOOR: ("Floor supervisor", "keys in rounds, reviews findings, asks for corrections"),
    Role.ACCOUNTANT: ("Accountant", "counts, reconciles and closes the day"),
    Role.JACKPOTS: ("Jackpot administrator", "posts, adjusts and funds the jackpots"),
    Role.REGULATOR: ("Regulator", "reads everything and changes nothing"),
    Role.ADMINISTRATOR: ("Administrator", "does all of these, and manages the room and its people"),
}


def _roles_field(*, required: bool) -> forms.Field:
    choices = [(role.value, f"{title}: {job}") for role, (title, job) in _ROLES.items()]
    return forms.MultipleChoiceField(
        choices=choices, required=required, widget=forms.CheckboxSelectMultiple
    )


class AddForm(forms.Form):
    username = forms.CharField(
        label="Name",
        max_length=MAX_NAME,
        help_text="They log in with it, and the audit trail shows it. It can never be changed.",
    )
    roles = _roles_field(required=True)


class ChangeForm(forms.Form):
    ACTIONS = ("roles", "password", "disable", "enable", "unlock", "reset_second_factor")

    action = forms.ChoiceField(choices=[(a, a) for a in ACTIONS], widget=forms.HiddenInput)
    roles = _roles_field(required=False)


class PeoplePage(FormPage):
    duty = Duty.SEE_PEOPLE
    write_duty = Duty.MANAGE_PEOPLE
    needs_room = False

    def hand_over(self, user: User, password: str) -> HttpResponse:
        """Show a new password in this response. A redirect would mean storing it."""
        context = self.get_context_data(
            title=f"Password for {user.username}",
            secret=password,
            advice=f"Give it to {user.username}, who should change it after logging in.",
            back=reverse("admin:people"),
        )
        return self.response_class(self.request, "cardroom/access/secret.html", context)


class People(PeoplePage):
    title = "People"
    submit = "Add and show their password"
    template_name = "cardroom/access/people.html"
    form_class = AddForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = [
            (user, ", ".join(_ROLES[role][0] for role in people.held_roles(user)))
            for user in people.everyone()
        ]
        return super().get_context_data(rows=rows, required=second_factor.is_required(), **kwargs)

    def save(self, form: AddForm) -> HttpResponse:
        password = people.generate_password()
        user = people.add_user(**form.cleaned_data, by=self.by, password=password)
        return self.hand_over(user, password)


class Person(PeoplePage):
    template_name = "cardroom/access/person.html"
    form_class = ChangeForm

    @cached_property
    def person(self) -> User:
        found: User = get_object_or_404(people.everyone(), pk=self.kwargs["pk"])
        return found

    def get_title(self) -> str:
        return self.person.username

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        roles = people.held_roles(self.person)
        return super().get_context_data(
            person=self.person,
            roles=[_ROLES[role][0] for role in roles],
            held=ChangeForm(initial={"roles": roles})["roles"],
            **kwargs,
        )

    def save(self, form: ChangeForm) -> HttpResponse | str:
        action, user = form.cleaned_data["action"], self.person
        if action in ("password", "enable"):
            password = people.generate_password()
            give = people.enable if action == "enable" else people.set_password
            give(user, password, by=self.by)
            return self.hand_over(user, password)
        if action == "roles":
            people.set_roles(user, form.cleaned_data["roles"], by=self.by)
            outcome = "has the roles that you chose"
        else:
            change, outcome = {
                "disable": (people.disable, "is disabled"),
                "unlock": (throttling.unlock, "may try to log in again"),
                "reset_second_factor": (second_factor.reset, "has no second factor now"),
            }[action]
            change(user, by=self.by)
        messages.success(self.request, f"{user.username} {outcome}.")
        return reverse("admin:index" if user == self.request.user else "admin:people")


urlpatterns = [
    path("people/", People.as_view(), name="people"),
    path("people/<int:pk>/", Person.as_view(), name="person"),
]
