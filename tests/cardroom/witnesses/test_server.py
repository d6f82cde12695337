"""The witness by itself, spoken to over HTTP by a log that exists only in this file."""

import json
import os
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from audit import merkle
from audit.envelope import leaf_hash
from audit.handovers import handover_text
from audit.signed_notes import Head, Note, Signer
from cardroom import cli
from cardroom.witnesses import store
from cardroom.witnesses.cosignatures import WitnessKey
from cardroom.witnesses.protocol import Offer
from tests.cli import Cli
from tests.witnesses import running_witness

ORIGIN = "cardroom/0123456789abcdef"
KEY, NEXT_KEY, STRANGER = (Signer(ORIGIN, bytes([n]) * 32) for n in range(3))
TRUE, FORKED = "abcdefghijkl", "abXdefghijkl"


def root(records):
    tree = merkle.Frontier()
    for record in records:
        tree.add(leaf_hash(record.encode()))
    return tree.root()


def signed(size, log=TRUE, key=KEY):
    return Note.sign(Head(key.verifier.name, size, root(log[:size])).text, key)


def offer(old, size, log=TRUE, key=KEY):
    path = merkle.consistency_path(old, size) if 0 < old <= size else []
    proof = [root(log[part.start : part.stop]) for part in path]
    return str(Offer(old, proof, signed(size, log, key)))


def handover(position, *signers):
    return str(Note.sign(handover_text(position, KEY.verifier, NEXT_KEY.verifier), *signers))


def post(url, body, call="add-checkpoint", method="POST"):
    parts = urlsplit(url)
    with closing(HTTPConnection(parts.netloc, timeout=60)) as connection:
        body = body if isinstance(body, bytes) else body.encode()
        connection.request(method, f"{parts.path}/{call}", body)
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


@pytest.fixture
def witness(tmp_path, monkeypatch):
    """It has cosigned the first five records."""
    monkeypatch.setenv("CARDROOM_HOME", str(tmp_path))
    with running_witness(tmp_path / "witness", KEY.verifier) as witness:
        assert post(witness.url, offer(0, 5)).status == 200
        yield witness


@pytest.fixture
def command(capfd):
    def run(*arguments):
        capfd.readouterr()
        status = cli.main(["witness", *arguments])
        return status, "".join(capfd.readouterr())

    return run


def test_an_independent_library_accepts_the_cosignature(witness):
    from tlog_scales.signing import Vkey
    from tlog_scales.tlog import Checkpoint

    line = post(witness.url, offer(5, 7)).text
    verifier = Vkey.from_string(str(witness.key)).get_verifier()
    assert Vkey(witness.key.name, None, 4, witness.key.public).serialize() == str(witness.key)
    cosigned = Checkpoint.from_text(f"{signed(7)}{line}")
    verifier.verify_note(cosigned.signatures[-1], cosigned)
    with pytest.raises(Exception, match=r"^$") as raised:
        verifier.verify_note(cosigned.signatures[-1], Checkpoint.from_text(str(signed(8))))
    assert raised.typename == "InvalidSignature"


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (offer(5, 5), 200),
        (offer(5, 12), 200),
        (offer(5, 7, key=Signer("cardroom/other", bytes(32))), 404),
        (offer(5, 7, key=STRANGER), 403),
        (offer(8, 7), 400),
        (offer(4, 7), 409),
        (offer(0, 3), 409),
        (offer(5, 7).replace("old 5", "old 05"), 400),
        (offer(5, 7).replace("\n", "\r\n"), 400),
        (offer(5, 7)[:-1], 400),
        (str(Offer(5, [bytes(32)] * 64, signed(7))), 400),
        (str(Offer(5, [bytes(31)], signed(7))), 400),
        (str(Offer(5, [bytes(32)], signed(5))), 422),
        (b"old 5\n\n\xff", 400),
        ("", 400),
        ("old 5\n\n" + "x" * 66_000, 413),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_each_answer_of_the_standard(witness, command, body, status):
    response = post(witness.url, body)
    assert response.status == status
    if status == 409:
        assert (response.text, response.getheader("Content-Type")) == ("5\n", "text/x.tlog.size")
    said, listed = command("rooms", "--json")
    assert (said, json.loads(listed)["size"]) == (0, 12 if body == offer(5, 12) else 5)


def test_other_addresses_and_methods_are_refused(witness):
    assert post(witness.url, "", call="other").status == 404
    assert post(witness.url, offer(5, 7), method="PUT").status == 405


@pytest.mark.parametrize(
    ("old", "size", "proven"), [(5, 5, True), (0, 5, True), (5, 9, False)], ids=str
)
def test_a_fork_is_refused_and_kept_once(witness, command, old, size, proven):
    for _ in range(2):
        assert post(witness.url, offer(old, size, FORKED)).status == 422
    fork = json.loads(command("forks", "Room 0", "--json")[1])
    assert (fork["proven"], fork["offer"]) == (proven, offer(old, size, FORKED))
    assert fork["cosigned"].startswith(str(signed(5)))
    assert post(witness.url, offer(5, 10)).status == 200
    status, listed = command("rooms")
    assert (status, "REFUSED 1 checkpoint" in listed) == (1, True)


def test_a_replay_with_a_bad_proof_does_not_accuse_an_honest_room(witness, command):
    assert post(witness.url, str(Offer(5, [], signed(7)))).status == 422
    assert post(witness.url, offer(5, 7)).status == 200
    assert command("forks", "Room 0") == (0, "")


def test_a_reset_starts_a_new_history_and_deletes_nothing(witness, command):
    assert post(witness.url, offer(5, 5, FORKED)).status == 422
    command("reset", "Room 0")
    assert post(witness.url, offer(5, 5, FORKED)).text == "0\n"
    assert post(witness.url, offer(0, 5, FORKED)).status == 200
    assert "two different logs of 5 records" in command("forks", "Room 0")[1]
    assert command("checkpoint", "Room 0")[1].startswith(str(signed(5, FORKED)))
    first = command("checkpoint", "Room 0", "--after", "2020-01-01T00:00:00")[1]
    assert first.startswith(str(signed(5)))
    assert witness.key.cosignature_on(Note.parse(first))
    assert command("checkpoint", "Room 0", "--after", "2199-01-01T00:00:00")[0] == 1


def test_it_follows_a_handover_that_both_keys_signed(witness):
    for note in (handover(6, NEXT_KEY), handover(6, KEY), handover(6, STRANGER, NEXT_KEY)):
        assert post(witness.url, note, "add-handover").status == 403
    assert post(witness.url, handover(4, KEY, NEXT_KEY), "add-handover").status == 422
    assert post(witness.url, str(signed(5)), "add-handover").status == 400
    assert post(witness.url, offer(5, 7, key=NEXT_KEY)).status == 403

    assert post(witness.url, handover(6, KEY, NEXT_KEY), "add-handover").status == 200
    assert post(witness.url, offer(5, 7)).status == 403
    assert post(witness.url, offer(5, 7, FORKED, NEXT_KEY)).status == 422
    assert post(witness.url, offer(5, 7, key=NEXT_KEY)).status == 200


def test_what_cannot_be_stored_is_not_cosigned(witness, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "WAIT_SECONDS", 0)
    with closing(sqlite3.connect(tmp_path / "witness" / store.FILE)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM room").fetchall()  # Now only the commit can fail.
        response = post(witness.url, offer(5, 7))
    assert (response.status, "—" in response.text) == (503, False)
    assert post(witness.url, offer(7, 7)).text == "5\n"


def test_the_commands_refuse_mistakes(witness, command):
    other = str(Signer("cardroom/other", bytes(32)).verifier)
    assert "already holds a witness" in command("init", "again")[1]
    assert "name of another log" in command("add", "Room 0", other)[1]
    assert "`cardroom key` prints" in command("add", "Room 1", str(witness.key))[1]
    assert "there is no room 'Room 9'" in command("checkpoint", "Room 9")[1]
    assert command("add", "Room 1", other)[0] == 0
    assert "Room 1: nothing cosigned yet" in command("rooms")[1]


def test_the_real_server_cosigns_one_of_two_histories_and_remembers_it_after_a_kill(tmp_path):
    def serve():
        process = regulator.start("witness", "serve", "--bind", "127.0.0.1:0")
        return process, process.stdout.readline().split()[4]

    with closing(Cli(tmp_path / "home")) as regulator:
        key = WitnessKey.parse(regulator("witness", "init", "gaming.example/w1").stdout.strip())
        assert regulator("witness", "add", "Club", KEY.verifier).returncode == 0
        process, url = serve()
        logs = [TRUE, FORKED] * 4
        with ThreadPoolExecutor(len(logs)) as pool:
            answers = list(pool.map(lambda log: post(url, offer(0, 6, log)), logs))
        for pid in (process.pid, *(child.pid for child in psutil.Process(process.pid).children())):
            os.kill(pid, signal.SIGKILL)
        ((log, answer),) = [
            pair for pair in zip(logs, answers, strict=True) if pair[1].status == 200
        ]
        assert key.cosignature_on(Note.parse(f"{signed(6, log)}{answer.text}"))

        _, url = serve()
        assert post(url, offer(6, 9, FORKED if log == TRUE else TRUE)).status == 422
        assert post(url, offer(6, 9, log)).status == 200
    assert [path.name for path in regulator.home.iterdir()] == ["witness"]
