from base64 import b32decode
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django_otp.middleware import OTPMiddleware
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from audit.log import LogBusy
from cardroom.access import logins, middleware, people, second_factor, throttling, tokens

INSIDE = "/admin/player-names/"
CODE_PAGE = "/admin/second-factor/"


@pytest.fixture
def log_in(client, password):
    def post(username="Ann Lee", password=password, **extra):
        return client.post("/admin/login/", {"username": username, "password": password}, **extra)

    return post


@pytest.fixture(autouse=True)
def one_hour(monkeypatch):
    """The ration of failures must not be renewed in the middle of a test."""
    monkeypatch.setattr(logins, "datetime", Mock(now=lambda zone: datetime(2026, 1, 1, tzinfo=UTC)))


def test_logging_in_and_out_is_recorded(ann, client, log_in, trail):
    assert log_in("ANN  lee", "wrong").status_code == 200
    assert log_in("ANN  lee").status_code == 302
    assert client.get(INSIDE).status_code == 200
    client.post("/admin/logout/")
    assert client.get(INSIDE).status_code == 302
    assert trail("login") == [
        {"by": by, "action": action, "user": "Ann Lee", "address": "127.0.0.1"}
        for by, action in [
            ("cardroom", "wrong_password"),
            ("Ann Lee", "login"),
            ("Ann Lee", "logout"),
        ]
    ]


def test_a_login_never_leads_off_the_site(ann, log_in):
    assert log_in(QUERY_STRING="next=https://elsewhere.example/").url == "/admin/"


def test_nobody_gets_in_unrecorded(ann, client, log_in, monkeypatch):
    monkeypatch.setattr(logins, "record", Mock(side_effect=LogBusy))
    assert "busy" in log_in().text
    assert client.get(INSIDE).status_code == 302


def test_five_wrong_passwords_lock_that_name_at_that_address(ann, log_in, trail):
    spellings = ["Ann Lee", "ann lee", "AnnLee", "ANN LEE", "Ann  Lee"]
    assert [log_in(name, "wrong").status_code for name in spellings] == [200] * 4 + [429]
    refused = log_in()
    assert refused.status_code == 429
    assert "Too many failed tries" in refused.text
    assert [record["action"] for record in trail("login")] == [
        *["wrong_password"] * 4,
        "locked_out",
    ]
    assert log_in(REMOTE_ADDR="192.0.2.9").status_code == 302


@pytest.mark.parametrize("ending", ["time", "administrator"])
def test_a_lock_ends(ann, log_in, ending):
    for _ in range(5):
        log_in(password="wrong")
    if ending == "time":
        AccessAttempt.objects.update(attempt_time=datetime.now(UTC) - timedelta(minutes=16))
    else:
        throttling.unlock(ann, by="boss")
    assert log_in().status_code == 302


def test_an_address_that_tries_many_names_is_locked(ann, log_in, monkeypatch):
    monkeypatch.setattr(throttling, "TRIES_FROM_AN_ADDRESS", 3)
    for name in "abc":
        log_in(name, "wrong")
    assert log_in().status_code == 429


def test_a_stranger_cannot_flood_the_log_or_write_in_it(ann, log_in, trail):
    for n in range(logins.FAILURES_AN_HOUR + 3):
        log_in(f"mistyped secret {n}", "x", REMOTE_ADDR=f"192.0.2.{n}")
    log_in(password="wrong")
    assert [record.get("user") for record in trail("login")] == [None] * 10 + ["Ann Lee"]
    assert "mistyped" not in f"{trail('login')} {list(AccessAttempt.objects.values())}"


@pytest.mark.parametrize(
    ("production", "forwarded", "address"),
    [
        (False, "192.0.2.1", "127.0.0.1"),
        (True, "192.0.2.1", "192.0.2.1"),
        (True, "198.51.100.7, 2001:db8::1", "2001:db8::1"),
        (True, "nonsense", "127.0.0.1"),
    ],
)
def test_only_the_proxy_is_believed(rf, settings, production, forwarded, address):
    settings.PRODUCTION = production
    request = rf.get("/", headers={"X-Forwarded-For": forwarded})
    assert throttling.client_address(request) == address


def test_a_device_cannot_log_in(db, client, log_in):
    secret = tokens.issue_table_token("T1", by="boss")
    assert log_in("table:T1", secret).status_code == 200
    assert client.get(INSIDE, headers={"Authorization": f"Bearer {secret}"}).status_code == 302


def test_a_new_password_ends_the_other_sessions(ann, client, log_in, password, trail):
    elsewhere = Client()
    elsewhere.force_login(ann)
    log_in()
    new = {"new_password1": "over the hills", "new_password2": "over the hills"}
    assert client.post("/admin/password_change/", {"old_password": "x", **new}).status_code == 200
    client.post("/admin/password_change/", {"old_password": password, **new})
    assert (client.get(INSIDE).status_code, elsewhere.get(INSIDE).status_code) == (200, 302)
    assert trail("person")[-1] == {"by": "Ann Lee", "action": "password", "user": "Ann Lee"}


def test_a_disabled_person_is_out_at_once(ann, client, log_in):
    log_in()
    people.disable(ann, by="boss")
    assert client.get(INSIDE).status_code == 302
    assert log_in().status_code == 200


def code_for(key, drift=0):
    return f"{totp(key, drift=drift):06}"


def test_a_room_can_require_a_second_factor(ann, client, log_in, set_up_room, trail):
    set_up_room(require_totp=True)
    log_in()
    assert client.get(INSIDE).url == f"{CODE_PAGE}?next={INSIDE}"

    key = b32decode(client.get(CODE_PAGE).context["key"].replace(" ", ""))
    assert "code is wrong" in client.post(CODE_PAGE, {"code": code_for(key, drift=9)}).text
    assert not TOTPDevice.objects.exists()
    assert client.post(f"{CODE_PAGE}?next={INSIDE}", {"code": code_for(key)}).url == INSIDE
    assert client.get(INSIDE).status_code == 200
    assert trail("person")[-1]["action"] == "enrol"
    assert "key" not in client.get(CODE_PAGE).context


def test_an_enrolled_person_needs_a_fresh_code_each_time(ann, client, log_in, trail):
    code = code_for(TOTPDevice.objects.create(user=ann).bin_key)
    log_in()
    assert client.get(INSIDE).status_code == 302
    assert client.post("/admin/password_change/").url.startswith(CODE_PAGE)
    assert "key" not in client.get(CODE_PAGE).context
    client.post(CODE_PAGE, {"code": code})
    assert client.get(INSIDE).status_code == 200

    client.post("/admin/logout/")
    log_in()
    assert "wrong or used" in client.post(CODE_PAGE, {"code": code}).text
    TOTPDevice.objects.update(throttling_failure_count=12)
    assert "many wrong codes" in client.post(CODE_PAGE, {"code": code}).text
    assert client.get(INSIDE).status_code == 302
    actions = [record["action"] for record in trail("login")]
    assert actions == ["login", "second_factor", "logout", "login", "wrong_code"]

    second_factor.reset(ann, by="boss")
    assert client.get(INSIDE).status_code == 200


def test_outside_the_admin_a_session_that_owes_its_code_is_nobodys(ann, client, log_in, rf):
    TOTPDevice.objects.create(user=ann)
    log_in()
    request = rf.get("/api/v1/findings/")
    request.session, request.user = client.session, ann
    seen = OTPMiddleware(middleware.second_factor_gate(lambda request: request.user))(request)
    assert seen.is_anonymous
