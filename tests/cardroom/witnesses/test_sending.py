import socket
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.utils import timezone

from audit import checkpoints, keys
from audit.signed_notes import Note, Verifier
from cardroom import cli
from cardroom.access.records import record_export
from cardroom.models import Cosignature
from cardroom.witnesses import addresses, selectors, sending, server, store, tasks
from cardroom.witnesses.addresses import Witness
from cardroom.witnesses.cosignatures import Cosigner
from games.errors import Refusal
from tests import books, pages
from tests.cli import eventually
from tests.deploy.services import free_port
from tests.witnesses import listening, running_witness

pytestmark = pytest.mark.django_db(transaction=True)

OTHER_KEY = Cosigner("other.example", bytes(32)).key


def grow(records=3):
    for _ in range(records):
        record_export(by="test", what="a report")
    return checkpoints.checkpoint()


def problems():
    return [standing.problem for standing in selectors.standings()]


@pytest.fixture
def witness(tmp_path, settings):
    grow()
    with running_witness(tmp_path / "witness", Verifier.parse(keys.verifier_key())) as witness:
        settings.WITNESSES = [witness]
        yield witness


def test_each_new_checkpoint_is_cosigned_once_and_kept(witness, monkeypatch):
    for _ in range(3):
        checkpoint = grow(20)
        assert sending.send(witness) is None
        kept = selectors.latest(witness.key)
        assert kept.note.startswith(checkpoint.note)
        assert witness.key.cosignature_on(Note.parse(kept.note)).at == kept.at
    monkeypatch.setattr(sending, "_post", Mock(side_effect=AssertionError))
    assert (sending.send(witness), Cosignature.objects.count(), problems()) == (None, 3, [""])


@pytest.mark.parametrize("more", [0, 5])
def test_a_lost_answer_is_made_up_for(witness, more):
    sending.send(witness)
    Cosignature.objects.all().delete()
    size = grow(more).size
    assert (sending.send(witness), selectors.latest(witness.key).size) == (None, size)


def test_the_witness_follows_the_room_through_new_keys(witness, tmp_path):
    sending.send(witness)
    for _ in range(2):
        new = checkpoints.rotate_key(by="boss")
    assert sending.send(witness) is None
    with store.opened(tmp_path / "witness") as kept:
        assert kept.rooms()[0].key == str(new)


def test_a_lost_key_needs_the_witnesss_operator(witness, tmp_path):
    sending.send(witness)
    lost = Verifier.parse(keys.verifier_key())
    keys.path(keys.KEY).unlink()
    new = checkpoints.rotate_key(by="boss", lost=lost)
    assert "it has another key" in sending.send(witness)
    with store.opened(tmp_path / "witness") as kept:
        kept.trust(new, "Room 0")
    assert (sending.send(witness), problems()) == (None, [""])


@pytest.mark.parametrize("size", [2, 3, 4], ids=["shorter", "as long", "longer"])
def test_a_log_that_the_witness_saw_otherwise_is_told_so(witness, tmp_path, size):
    other = Note.sign(f"{keys.signer().verifier.name}\n{size}\n{'A' * 43}=\n", keys.signer())
    with store.opened(tmp_path / "witness") as kept:
        assert server.add_checkpoint(kept, f"old 0\n\n{other}").status == 200
    assert "a history that this log does not continue" in sending.send(witness)
    assert not Cosignature.objects.exists()


@pytest.mark.parametrize(
    ("status", "body", "problem"),
    [
        ("200 OK", b"<script>\xff", "not signed by the key"),
        ("302 Found", b"", "status 302"),
        ("404 Not Found", b"", "does not know this room"),
        ("409 Conflict", b"-1\n", "does not continue"),
        ("500 Oops", b"<b>", "status 500"),
    ],
)
def test_a_strange_answer_is_a_problem_in_our_own_words(status, body, problem):
    def answer(environ, start_response):
        asked.append(environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"])))
        start_response(status, [("Location", "/elsewhere")])
        return [body]

    grow()
    asked = []
    with listening(answer) as url:
        assert problem in sending.send(Witness(url, OTHER_KEY))
    assert (len(asked), Cosignature.objects.count()) == (1, 0)


def test_another_witnesss_signature_is_not_kept(witness):
    assert "not signed by the key" in sending.send(Witness(witness.url, OTHER_KEY))


def test_a_silent_witness_holds_up_neither_the_task_nor_the_others(witness, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.WITNESSES = [Witness(f"http://127.0.0.1:{silent.getsockname()[1]}", OTHER_KEY)]
        (waiting,) = sending.send_in_background()
        held, _ = silent.accept()
        settings.WITNESSES = [*settings.WITNESSES, witness]
        tasks.send_checkpoint()
        assert eventually(lambda: selectors.latest(witness.key))
        assert waiting.is_alive()
        silent.setblocking(False)
        with pytest.raises(BlockingIOError):
            silent.accept()  # It was not asked a second time meanwhile.
        held.close()
    waiting.join()
    assert [bool(problem) for problem in problems()] == [True, False]


def test_silence_of_the_rooms_own_is_a_problem_too(witness, settings, monkeypatch):
    sending.send(witness)
    grow()
    assert problems() == [""]
    monkeypatch.setattr(timezone, "now", Mock(return_value=timezone.now() + timedelta(hours=1)))
    assert "nothing is being sent" in problems()[0]
    settings.WITNESSES = []
    assert "names no witness" in problems()[0]


def test_the_dashboard_shows_a_witness_that_is_down_until_it_is_back(witness, settings, as_):
    def shown():
        return pages.text(as_("regulator").get("/admin/"))

    books.set_up()
    assert "Witness gaming.example/w1 Nothing yet" in shown()
    sending.send(witness)
    assert "Witness gaming.example/w1 Cosigned" in shown()
    grow()
    sending.send(Witness(f"http://127.0.0.1:{free_port()}", witness.key))
    assert "Not cosigning since" in shown()
    assert "gaming.example/w1: it could not be reached" in shown()
    sending.send(witness)
    assert "Not cosigning" not in shown()


def test_the_command_says_once_who_did_not_cosign(witness, settings, capfd, caplog, monkeypatch):
    monkeypatch.setattr("cardroom.cli.commands.checkpoint.open_books", Mock())  # They are open.
    assert cli.main(["checkpoint", "--send"]) == 0
    assert selectors.latest(witness.key).note.startswith(capfd.readouterr().out)
    settings.WITNESSES = [Witness(witness.url, OTHER_KEY)]
    assert cli.main(["checkpoint", "--send"]) == 1
    assert "other.example did not cosign" in capfd.readouterr().err
    assert "did not cosign" not in caplog.text


def test_nobody_is_contacted_unless_named():
    grow()
    assert (sending.send_in_background(), selectors.standings()) == ([], [])
    assert "witnesses" not in tasks.send_checkpoint.app.conf.beat_schedule


def test_witnesses_are_read_from_the_environment():
    second = Cosigner("second.example", bytes(32)).key
    text = f"https://w.example/a/ {OTHER_KEY},\n http://[::1]:8100 {second}"
    assert addresses.parse(text) == [
        ("https://w.example/a", OTHER_KEY),
        ("http://[::1]:8100", second),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "https://w.example",
        f"{OTHER_KEY} https://w.example",
        f"file:///etc {OTHER_KEY}",
        f"https://user:secret@w.example {OTHER_KEY}",
        f"https://w.example {str(OTHER_KEY).replace('other', 'Other')}",
        f"https://w.example {OTHER_KEY}, https://v.example {OTHER_KEY}",
    ],
)
def test_a_bad_address_or_key_is_refused(text):
    with pytest.raises(Refusal, match="CARDROOM_WITNESSES: must be"):
        addresses.parse(text)
