"""The names behind players' ids."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.urls import path, reverse

from cardroom.access import player_names
from cardroom.access.models import PlayerName
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from games import values
from games.events import MAX_NAME

MOST_SHOWN = 100


class NameForm(forms.Form):
    player = forms.CharField(max_length=MAX_NAME, help_text="As the tables know them.")
    name = forms.CharField(
        max_length=MAX_NAME, required=False, help_text="Leave it blank to erase the name."
    )


class PlayerNames(FormPage):
    duty = Duty.READ_NAMES
    write_duty = Duty.MANAGE_PEOPLE
    needs_room = False
    title = "Player names"
    template_name = "cardroom/access/player_names.html"
    form_class = NameForm

    def get_initial(self) -> dict[str, Any]:
        player = values.text(self.request.GET.get("player", ""))
        return {"player": player, "name": player_names.names_of([player]).get(player)}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        search = values.text(self.request.GET.get("q", "")).strip()
        matches = PlayerName.objects.filter(Q(player__iexact=search) | Q(name__icontains=search))
        rows = list(matches.order_by("name", "player")[: MOST_SHOWN + 1])
        more = len(rows) > MOST_SHOWN
        return super().get_context_data(rows=rows[:MOST_SHOWN], more=more, search=search, **kwargs)

    def save(self, form: NameForm) -> str:
        player, name = form.cleaned_data["player"], form.cleaned_data["name"]
        if name:
            player_names.set_name(player, name, by=self.by)
        else:
            player_names.erase_name(player, by=self.by)
        messages.success(self.request, f"The name of {player} is {'saved' if name else 'erased'}.")
        return reverse("admin:player_names")


urlpatterns = [path("player-names/", PlayerNames.as_view(), name="player_names")]
