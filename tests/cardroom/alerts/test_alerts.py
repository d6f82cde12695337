"""Alerts, sent to a real SMTP server that listens on loopback in this process."""

import socket
import ssl
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from unittest.mock import Mock

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from cardroom.alerts import config, sending, tasks, troubles
from cardroom.backups import saving
from cardroom.evidence.verify_books import verify_books
from games.errors import Refusal
from ledger import closing, rebuilding
from ledger.jackpots import desk
from ledger.models import Round
from ledger.room.store import current_room
from tests.books import DAY, NEXT_DAY, ROOM, WIN, count, record, round_, set_up
from tests.cli import eventually

HOUR = timedelta(hours=1)
ADDRESSES = {config.SENDER: "books@example.com", config.RECIPIENTS: "a@example.com, b@example.com"}


class Inbox(list):
    answer = "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802 - aiosmtpd's name.
        if self.answer.startswith("250"):
            message = message_from_bytes(envelope.content, policy=policy.default)
            message.recipients = envelope.rcpt_tos
            self.append(message)
        return self.answer

    def subjects(self):
        """Those that came since the last look."""
        subjects = [message["Subject"].removeprefix("Test Club: ") for message in self]
        self.clear()
        return subjects


@contextmanager
def listening(**options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    inbox = Inbox()
    controller = Controller(inbox, "127.0.0.1", port, server_hostname="localhost", **options)
    controller.start()
    try:
        yield inbox, port
    finally:
        controller.stop()


@pytest.fixture
def configure(monkeypatch, settings):
    def configure(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        settings.ALERT_MAIL, settings.ALERT_PATIENCE = config.mail(), config.patience()

    return configure


@pytest.fixture
def inbox(configure):
    with listening() as (inbox, port):
        configure(**ADDRESSES, CARDROOM_SMTP_URL=f"smtp://127.0.0.1:{port}")
        yield inbox


def only(kind, hours):
    off = (f"{other}=never" for other in config.DEFAULT_HOURS if other != kind)
    return {config.HOURS: ",".join([*off, f"{kind}={hours}"])}


def after(day, hours):
    return current_room().room.clock.end_of(day) + hours * HOUR


def test_a_day_left_open_is_told_once_and_then_daily_until_it_is_closed(db, inbox, configure):
    configure(**only("open_day", 24))
    set_up()
    record(round_(WIN))
    sent = {}
    for hours in (23.9, 24, 24.1, 47.9, 48):
        sending.send_due(after(DAY, hours))
        sent[hours] = inbox.subjects()
    told = [f"Gaming day {DAY} is not closed"]
    assert sent == {23.9: [], 24: told, 24.1: [], 47.9: [], 48: told}
    count(3_00)
    closing.close_day(day=DAY, by="ann")
    sending.send_due(after(DAY, 100))
    assert inbox.subjects() == []


def test_a_shortfall_is_told_again_at_once_if_it_ends_and_returns(db, inbox, configure):
    configure(**only("shortfall", 0))
    set_up()
    now = after(NEXT_DAY, 1)
    sending.send_due(now)
    assert inbox[0].recipients == ["a@example.com", "b@example.com"]
    assert "Players are owed $500.00" in inbox[0].get_content()
    assert inbox.subjects() == ["The royal jackpot's account is $500.00 short"]
    for cents, told in ((200_00, []), (300_00, []), (-1_00, ["$1.00"])):
        desk.deposit(name="royal", cents=cents, reference=str(cents), day=DAY, by="ann")
        sending.send_due(now)
        assert [subject.split()[-2] for subject in inbox.subjects()] == told


def test_play_since_the_last_deposit_is_no_shortfall_until_its_time_is_up(counted_room, configure):
    configure(**only("shortfall", 48))
    desk.deposit(name="royal", cents=500_00, reference="1", day=DAY, by="ann")
    count(100_00, "PK1", "jackpot", day=NEXT_DAY)
    desk.deposit(name="bad-beat", cents=1200_00, reference="1", day=NEXT_DAY, by="ann")
    assert troubles.standing(after(NEXT_DAY, 47)) == []
    (trouble,) = troubles.standing(after(NEXT_DAY, 48))
    assert trouble.headline == "The bad-beat jackpot's account is $90.00 short"


def test_only_a_backup_that_ended_counts(transactional_db, inbox, configure, tmp_path, monkeypatch):
    configure(**only("backup", 0))
    set_up()
    began = datetime.now(UTC)
    with monkeypatch.context() as patch:
        patch.setattr(saving, "_copy_out", Mock(side_effect=OSError(28, "No space left")))
        with pytest.raises((OSError, Refusal)):
            saving.back_up(tmp_path / "full.zip", by="ann")
    sending.send_due(began)
    assert "None is on record" in inbox[0].get_content()
    assert inbox.subjects() == ["A backup is overdue"]
    saving.back_up(tmp_path / "whole.zip", by="ann")
    assert troubles.standing(began) == []
    assert [trouble.key for trouble in troubles.standing(began + HOUR)] == ["backup"]


def test_a_failed_verification_is_told_until_one_passes(transactional_db, inbox, configure):
    configure(**only("backup", 36))
    set_up()
    record(round_(WIN))
    Round.objects.update(dealer="Somebody else")
    verify_books(by="ann")
    tasks.send_alerts()
    assert "The books differ from the log" in inbox[0].get_content()
    assert inbox.subjects() == ["The books failed verification"]
    rebuilding.rebuild()
    verify_books(by="ann")
    assert troubles.standing(datetime.now(UTC)) == []


def test_a_message_that_the_server_refuses_is_sent_at_the_next_turn(db, inbox, caplog):
    set_up()
    inbox.answer = "451 Try later"
    tasks.send_alerts()
    assert "Try later" in caplog.text
    inbox.answer = "250 OK"
    tasks.send_alerts()
    tasks.send_alerts()
    assert inbox.subjects() == ["The royal jackpot's account is $500.00 short"]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("=?utf-8?q?A=0D=0ABcc:_x@example.com?=", None),
        ("Casino Olé 東京 " * 3 + "<x@example.com>", None),
        ("A\u2028Bcc: x@example.com", "A\\u2028Bcc: x@example.com"),
    ],
)
def test_a_name_stays_text_in_the_header(db, inbox, name, shown):
    set_up(ROOM.replace("Test Club", name))
    sending.send("One\r\nBcc: y@example.com", [])
    (message,) = inbox
    assert message["Subject"] == f"{shown or name}: One\\r Bcc: y@example.com"
    assert ("Bcc" in message, message.recipients) == (False, ["a@example.com", "b@example.com"])


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtps"])
def test_the_login_goes_only_to_a_trusted_server(db, configure, tmp_path, monkeypatch, scheme):
    context, logins = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(certificate := self_signed(tmp_path / "localhost.pem"))

    def log_in(server, session, envelope, mechanism, given):
        logins.append(tuple(given))
        return AuthResult(success=True)

    tls = {"ssl_context" if scheme == "smtps" else "tls_context": context}
    with listening(authenticator=log_in, auth_require_tls=False, **tls) as (inbox, port):
        configure(**ADDRESSES, CARDROOM_SMTP_URL=f"{scheme}://ann:p%40ss@localhost:{port}")
        with pytest.raises(Refusal, match="certificate"):
            sending.send("Test", [])
        assert logins == []
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        sending.send("Test", [])
    assert (logins, inbox.subjects()) == ([(b"ann", b"p@ss")], ["Cardroom: Test"])


def self_signed(path):
    key, name = Ed25519PrivateKey.generate(), x509.Name.from_rfc4514_string("CN=localhost")
    span = datetime(2000, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *span)
    hosts = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    pem = serialization.Encoding.PEM
    path.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        + builder.add_extension(hosts, critical=False).sign(key, None).public_bytes(pem)
    )
    return path


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        (config.SERVER, ""),
        (config.SERVER, "localhost:25"),
        (config.SERVER, "smtp://ann:secret@localhost"),
        (config.SERVER, "smtps://ann:secret@localhost:port"),
        (config.SERVER, "smtps://ann:secret/x@localhost"),
        (config.SENDER, "a@example.com, b@example.com"),
        (config.RECIPIENTS, "a@example.com\nBcc: b@example.com"),
        (config.HOURS, "backup=soon"),
    ],
)
def test_a_bad_setting_is_named_and_its_password_is_not(configure, variable, value):
    with pytest.raises(Refusal) as raised:
        configure(**ADDRESSES | {config.SERVER: "smtp://localhost", variable: value})
    assert raised.value.field == variable
    assert "secret" not in str(raised.value)


@pytest.mark.slow
def test_the_scheduler_sends_alerts_only_where_they_are_set_up(cli, tmp_path):
    (tmp_path / "room.toml").write_text(ROOM)
    cli("setup", tmp_path / "room.toml", check=True)
    listed = cli("alerts")
    assert (listed.returncode, "$500.00 short" in listed.stdout) == (1, True)
    assert config.SERVER in cli("alerts", "--test").stderr
    plan = "from cardroom.celery import app; print(*app.conf.beat_schedule)"
    assert "alerts" not in cli.python("-c", plan, check=True).stdout
    with listening() as (inbox, port):
        mail = ADDRESSES | {config.SERVER: f"smtp://127.0.0.1:{port}"}
        cli("alerts", "--test", env=mail, check=True)
        assert inbox.subjects() == ["This is a test"]
        for command in ("worker", "scheduler"):
            cli.start(command, env=mail)
        told = eventually(inbox.subjects, seconds=120)
    assert told == ["The royal jackpot's account is $500.00 short"]
