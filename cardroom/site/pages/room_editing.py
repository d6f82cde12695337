"""Edit one part of the room. Each save records a new version of the whole."""

import re
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.urls import path, reverse

from audit import log
from cardroom.access.roles import Duty
from cardroom.site.base import FormPage
from cardroom.site.room.forms import AccountsForm, Described, PartForm, ProviderForm, SettingsForm
from cardroom.site.room.jackpot_forms import DropJackpotForm, JackpotForm, ProgressiveForm
from cardroom.site.room.options import ACCOUNT_SECTIONS
from cardroom.site.room.rules_form import OwnWagersForm, RulesForm
from cardroom.site.room.table_form import TableForm
from games.catalogue import GAMES, check, explain, parse_rules
from games.errors import Refusal, quoted
from games.rules import Game, Rules
from ledger.models import Request
from ledger.room.definition import parse_room
from ledger.room.store import schedule
from ledger.room.versions import RoomVersion
from ledger.room_changes import change_room

_FIELDS = {
    r"fees\.(\w+)\S*": r"fee_\1_0",
    r"fees": "fee_player_0",
    r"buster\[(\d)\]": r"buster_\1",
    r"shifts(\..*)?": "shift_0",
    r"id": "table",
    r"providers\..*": "players",
}
"""Maps a refused key of the room file, by how it ends, to the form field that sets it."""


class EditPart(FormPage):
    duty = write_duty = Duty.MANAGE_ROOM
    template_name = "cardroom/floor/room_part.html"
    submit = "Save"

    @cached_property
    def seen(self) -> RoomVersion | None:
        """The version of the room that the form was filled from."""
        versions = schedule().versions
        if self.request.method != "POST":
            return next(reversed(versions.values()), None)
        posted = self.request.POST.get("version")
        return next((v for v in versions.values() if str(v.position) == posted), None)

    @cached_property
    def described(self) -> Described:
        version = self.seen or next(reversed(schedule().versions.values()), None)
        return version.room.describe() if version else {}

    @property
    def name(self) -> str | None:
        """The name of the table, jackpot or rule set that is edited; None for a new one."""
        return self.request.GET.get("name") or None

    @property
    def is_setting_up(self) -> bool:
        return "set_up" in self.request.GET

    @property
    def way_back(self) -> str:
        return reverse("admin:set_up" if self.is_setting_up else "admin:room")

    def existing(self, section: str, name: str) -> Any:
        if name not in self.described.get(section, ()):
            raise Http404
        return self.described[section][name]

    def get_initial(self) -> dict[str, Any]:
        return {"version": self.seen and self.seen.position}

    def part(self, described: Described, form: Any) -> object:
        """The part of the room that the form replaces, to detect a concurrent edit of it."""
        raise NotImplementedError

    def edit(self, described: Described, form: Any) -> None:
        raise NotImplementedError

    def save(self, form: PartForm) -> HttpResponse | str:
        with log.writing():
            now = next(reversed(schedule().versions.values()), None)
            described = now.room.describe() if now else {}
            seen = self.described if self.seen else {}
            # Warn only if someone else has changed this same part; their other changes are kept.
            if now and self.part(described, form) != self.part(seen, form):
                form.data = self.request.POST.copy()
                form.data["version"] = str(now.position)
                return self.render_to_response(self.get_context_data(form=form, overtaken_by=now))
            self.edit(described, form)
            try:
                outcome = change_room(parse_room(described), by=self.by)
            except Refusal as refusal:
                raise _in_the_forms_words(refusal, form) from None
        if isinstance(outcome, Request):
            messages.success(self.request, "The change waits for a second person's approval.")
            return reverse("admin:request", args=[outcome.position])
        news = "Saved as a new version of the room." if outcome else "Nothing had changed."
        messages.success(self.request, news)
        return self.way_back

    def check_is_new(self, described: Described, section: str, name: str) -> None:
        if self.name is None and name in described[section]:
            raise Refusal("conflict", f"{quoted(name)} is taken; choose another name", field="name")


def _in_the_forms_words(refusal: Refusal, form: PartForm) -> Refusal:
    """Point a refusal of a room file's key, such as `rules.pure.fees`, at its form field."""
    field = refusal.field.rpartition(".")[2]
    for pattern, name in _FIELDS.items():
        if match := re.search(rf"(?:^|\.){pattern}$", refusal.field):
            field = match.expand(name)
    message = refusal.message.replace("insurance = true", "insurance")
    message = message.replace("limits.texas21", "limits on the Texas 21 wager").replace("`", "")
    if refusal.field.startswith(tuple(ACCOUNT_SECTIONS)) and refusal.code == "unknown_field":
        message = "a game that this would drop has an account code or name; clear that first"
        field = "game"
    return Refusal(refusal.code, message, field=field if field in form.fields else "name")


class EditSettings(EditPart):
    title = "The room's settings"
    needs_room = False

    def get_form(self, form_class: Any = None) -> SettingsForm:
        return SettingsForm(self.described, is_brief=self.is_setting_up, **self.get_form_kwargs())

    def part(self, described: Described, form: SettingsForm) -> object:
        return described.get("room")

    def edit(self, described: Described, form: SettingsForm) -> None:
        described["room"] = form.described()


class EditAccounts(EditPart):
    title = "Accounts in your general ledger"

    def get_form(self, form_class: Any = None) -> AccountsForm:
        return AccountsForm(self.seen.room if self.seen else self.room, **self.get_form_kwargs())

    def part(self, described: Described, form: AccountsForm) -> object:
        # The rows are numbered, so a new game or jackpot changes what they mean.
        rows = parse_room(described).account_keys if described else ()
        return rows, [described.get(section) for section in ACCOUNT_SECTIONS]

    def edit(self, described: Described, form: AccountsForm) -> None:
        described |= form.described()


class EditProvider(EditPart):
    form_class = ProviderForm

    def get_title(self) -> str:
        return f"Employees of {self.name}" if self.name else "Add a third-party provider"

    def get_initial(self) -> dict[str, Any]:
        if self.name is None:
            return super().get_initial()
        players = "\n".join(self.existing("providers", self.name))
        return super().get_initial() | {"name": self.name, "players": players}

    def part(self, described: Described, form: ProviderForm) -> object:
        return self.name and described.get("providers", {}).get(self.name)

    def edit(self, described: Described, form: ProviderForm) -> None:
        providers, name = described.setdefault("providers", {}), form.cleaned_data["name"]
        self.check_is_new(described, "providers", name)
        providers[name] = form.cleaned_data["players"]
        if not providers[name]:
            del providers[name]


class EditJackpot(EditPart):
    @cached_property
    def terms(self) -> Described:
        return {"name": self.name, **self.existing("jackpots", self.name)} if self.name else {}

    def get_form_class(self) -> type[JackpotForm]:
        funded_by = (self.terms or self.request.GET).get("funded_by")
        return DropJackpotForm if funded_by == "drop" else ProgressiveForm

    def get_title(self) -> str:
        return f"Terms of the {self.name} jackpot" if self.name else "Add a jackpot"

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | self.terms

    def part(self, described: Described, form: JackpotForm) -> object:
        return self.name and described.get("jackpots", {}).get(self.name)

    def edit(self, described: Described, form: JackpotForm) -> None:
        self.check_is_new(described, "jackpots", form.cleaned_data["name"])
        described["jackpots"][form.cleaned_data["name"]] = form.terms()


class EditTable(EditPart):
    def get_title(self) -> str:
        return f"Change how {self.name} is run" if self.name else "Add tables"

    def get_form(self, form_class: Any = None) -> TableForm:
        return TableForm(self.room, **self.get_form_kwargs())

    def get_initial(self) -> dict[str, Any]:
        room = self.room
        initial = super().get_initial() | {"since": room.clock.today()}
        if self.is_setting_up:
            initial |= {"since": None, "drop": "counted"}
        if self.name is None:
            return initial
        if self.name not in room.tables:
            raise Http404
        now = room.tables[self.name][-1].describe(self.name)
        return initial | {"table": self.name, "drop": "rounds", **now}

    def part(self, described: Described, form: TableForm) -> object:
        edited = form.cleaned_data["table"] if self.name else ()
        return [entry for entry in described.get("tables", ()) if entry["id"] in edited]

    def edit(self, described: Described, form: TableForm) -> None:
        entries, new = described["tables"], form.entries()
        known = {entry["id"].casefold(): entry["id"] for entry in entries}
        for table in form.cleaned_data["table"]:
            if self.name is None and table.casefold() in known:
                raise Refusal("conflict", f"the room already has a table {table}", field="table")
            if self.name and table not in known.values():
                raise Refusal("unknown_table", f"the room has no table {table}", field="table")
        if form.cleaned_data.get("remove"):
            described["tables"] = [e for e in entries if e["id"] not in form.cleaned_data["table"]]
            return
        replaced = {(entry["id"], entry["from"]) for entry in new}
        described["tables"] = [e for e in entries if (e["id"], e["from"]) not in replaced] + new


class EditRules(EditPart):
    """Anyone who may read play sees the rules and their check here."""

    duty = Duty.READ_PLAY
    template_name = "cardroom/floor/room_rules.html"

    @cached_property
    def starting(self) -> tuple[Game, Described, Rules | None]:
        """The rule set that is edited or copied, or else the defaults of the chosen game."""
        source = self.name or self.request.GET.get("copy")
        key = self.request.GET.get("game", next(iter(GAMES)))
        if not source and key in GAMES and "wagers" in GAMES[key].options:
            # It makes no rule set until it has a title and wagers.
            return GAMES[key], dict(GAMES[key].options), None
        rules = parse_rules(self.existing("rules", source) if source else {"game": key})
        return rules.game, rules.options(), rules

    def get_title(self) -> str:
        return f"Rule set {self.name}" if self.name else "Add a rule set"

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | ({"name": self.name} if self.name else {})

    def get_form(self, form_class: Any = None) -> RulesForm:
        game, options, _ = self.starting
        jackpots = [name for name, jackpot in self.room.jackpots.items() if jackpot.is_progressive]
        form = OwnWagersForm if "wagers" in game.options else RulesForm
        return form(game, options, jackpots, **self.get_form_kwargs())

    def get_context_data(self, rules: Rules | None = None, **kwargs: Any) -> dict[str, Any]:
        if shown := rules or self.starting[2]:
            kwargs["explanation"] = explain(shown)
            kwargs["verdicts"] = sorted(check(shown), key=lambda v: (v.passed, not v.binding))
        return super().get_context_data(is_draft=rules is not None, **kwargs)

    def part(self, described: Described, form: RulesForm) -> object:
        return self.name and described.get("rules", {}).get(self.name)

    def edit(self, described: Described, form: RulesForm) -> None:
        self.check_is_new(described, "rules", form.cleaned_data["name"])
        described["rules"][form.cleaned_data["name"]] = form.options()

    def save(self, form: Any) -> HttpResponse | str:
        if "check" not in self.request.POST:
            return super().save(form)
        options = form.options()
        try:
            rules = parse_rules(options)
        except Refusal as refusal:
            raise _in_the_forms_words(refusal, form) from None
        return self.render_to_response(self.get_context_data(rules, form=form))


urlpatterns = [
    path("room/settings/", EditSettings.as_view(), name="room_settings"),
    path("room/accounts/", EditAccounts.as_view(), name="room_accounts"),
    path("room/provider/", EditProvider.as_view(), name="room_provider"),
    path("room/jackpot/", EditJackpot.as_view(), name="room_jackpot"),
    path("room/table/", EditTable.as_view(), name="room_table"),
    path("room/rules/", EditRules.as_view(), name="room_rules"),
]
