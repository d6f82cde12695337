from django.contrib import admin

from cardroom.access import people, player_names
from cardroom.access.models import Token
from cardroom.access.roles import Role

MARKUP = "<b>Bo</b>"


def test_an_administrator_manages_a_person(boss, trail):
    added = boss.post("/admin/people/", {"username": MARKUP, "roles": ["floor"]})
    bo = people.person(MARKUP)
    assert bo.check_password(added.context["secret"])
    assert "no-store" in added["Cache-Control"]
    again = boss.post("/admin/people/", {"username": MARKUP.upper(), "roles": ["floor"]})
    assert "already a person" in again.text

    page = f"/admin/people/{bo.pk}/"
    assert "at least one role" in boss.post(page, {"action": "roles"}).text
    saved = boss.post(page, {"action": "roles", "roles": ["regulator"]}, follow=True)
    assert people.held_roles(bo) == [Role.REGULATOR]
    assert all(MARKUP not in shown.text for shown in (added, again, saved, boss.get(page)))

    for action in ("password", "disable", "enable"):
        last = boss.post(page, {"action": action})
    assert people.person(MARKUP).check_password(last.context["secret"])
    assert [(record["by"], record["action"]) for record in trail("person")[1:]] == [
        ("boss", action) for action in ("add", "roles", "password", "disable", "enable")
    ]


def test_a_token_is_shown_once_and_can_be_revoked(boss, set_up_room):
    set_up_room()
    assert "valid choice" in boss.post("/admin/tokens/", {"holder": "table:T9"}).text
    issued = boss.post("/admin/tokens/", {"holder": "table:T1"})
    secret = issued.context["secret"]
    assert secret in issued.text
    assert secret not in boss.get("/admin/tokens/").text
    boss.post(f"/admin/tokens/{Token.objects.get().id}/revoke/")
    assert Token.objects.get().revoked_at


def test_players_are_named_found_and_forgotten(boss):
    page = "/admin/player-names/"
    boss.post(page, {"player": "P1", "name": MARKUP})
    boss.post(page, {"player": "P2", "name": "Max Roe"})
    assert MARKUP not in boss.get(page, {"player": "P1"}).text
    assert [row.player for row in boss.get(page, {"q": "roe"}).context["rows"]] == ["P2"]
    assert boss.get(page, {"q": "\x00"}).status_code == 400
    boss.post(page, {"player": "P1", "name": ""})
    assert player_names.names_of(["P1", "P2"]) == {"P2": "Max Roe"}


def test_no_stock_page_goes_round_the_trail():
    labels = {model._meta.app_label for model in admin.site._registry}
    assert labels.isdisjoint({"auth", "axes", "otp_totp", "sessions"})


def test_pages_carry_security_headers(db, client):
    page = client.get("/admin/login/")
    policy = dict(rule.split(" ", 1) for rule in page["Content-Security-Policy"].split("; "))
    assert "unsafe-inline" not in policy["script-src"]
    assert policy["frame-ancestors"] == "'none'"
    assert page["X-Content-Type-Options"] == "nosniff"
    assert "no-store" not in client.get("/static/cardroom/site.css")["Cache-Control"]


def test_production_settings_pass_the_deployment_check(embedded_cli):
    checked = embedded_cli(
        "check", "--deploy", "--fail-level", "WARNING", env={"CARDROOM_PRODUCTION": "1"}
    )
    assert checked.returncode == 0, checked.stderr
    assert "(0 silenced)" in checked.stdout
