"""Plays each attack against the books, the command and, with --slow, the page in Chromium.

With VECTORS=docs/vectors, it also writes the bundles there as the published vectors.
"""

import json
import os
import re
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest
from django.db import transaction
from django.test import override_settings

from audit.signed_notes import Verifier
from cardroom.cli import main
from cardroom.evidence.verify_books import verify_books
from games.errors import Refusal
from tests.browser import chromium
from tests.browser.verifier import checking_in_a_thread
from tests.cardroom.evidence.attacks.catalogue import ATTACKS, NOT_EXPORTED, NOT_TRIED, PASSES
from tests.cardroom.evidence.room import Scene, keep_books

VECTORS = Path(__file__).parents[3] / "docs" / "vectors"


@pytest.fixture(scope="module")
def honest_books(django_db_setup, django_db_blocker, tmp_path_factory):
    """Kept once. Each attack is rolled back, and has its own copy of the room's key."""
    signing = tmp_path_factory.mktemp("honest") / "signing"
    with (
        django_db_blocker.unblock(),
        transaction.atomic(),
        patch.object(transaction, "on_commit", lambda function, **options: function()),
    ):
        with override_settings(SIGNING_FOLDER=signing):
            cosigned = keep_books()
        yield signing, cosigned
        transaction.set_rollback(True)


@pytest.fixture
def scene(honest_books, db, settings, tmp_path):
    signing, cosigned = honest_books
    settings.SIGNING_FOLDER = shutil.copytree(signing, tmp_path / "signing")
    return Scene(tmp_path, cosigned)


@pytest.fixture(scope="module")
def vectors():
    written = []
    yield written
    if folder := os.environ.get("VECTORS"):
        index = json.dumps(written, indent=1, ensure_ascii=False)
        Path(folder, "index.json").write_text(index + "\n", encoding="utf-8")


@pytest.fixture(scope="module")
def page(request, tmp_path_factory):
    """None in a quick run, where the page gets only the published vectors, or with no Chromium."""
    if not (request.config.getoption("--slow") and chromium.PROGRAM):
        yield None
        return
    with checking_in_a_thread(tmp_path_factory.mktemp("page")) as check:
        yield check


def command(bundle, key, kept, witnesses, folder, capsys):
    """What `cardroom verify` says of a bundle."""
    arguments = ["verify", str(bundle), "--key", key, "--json"]
    if kept:
        (folder / "kept.note").write_text(kept, encoding="utf-8")
        arguments += ["--checkpoint", str(folder / "kept.note")]
    status = main([*arguments, *(f"--witness={witness}" for witness in witnesses)])
    said = json.loads(capsys.readouterr().out)
    assert status == (0 if said["ok"] else 1)
    return said


def assert_says(expected, problems):
    found = "\n".join(problems)
    assert re.search(expected, found) if expected else not found, found


@pytest.mark.parametrize("attack", ATTACKS, ids=lambda attack: attack.name)
def test_an_attack(attack, scene, page, vectors, tmp_path, capsys):
    attack.play(scene)

    if attack.bundle is NOT_EXPORTED:
        with pytest.raises(Refusal):
            scene.export()
    elif attack.bundle is not NOT_TRIED:
        if not scene.bundle.exists():
            scene.export()
        trust = scene.key, scene.kept, scene.witnesses
        said = command(scene.bundle, *trust, tmp_path, capsys)
        assert_says(attack.bundle, said["problems"])
        assert_says(attack.notice, said.get("notices", []))
        if page:
            state, text = page(scene.bundle, *trust)
            assert state == ("passed" if said["ok"] or attack.needs_games else "failed"), text
            assert "Notices" in text or not attack.notice, text
        if folder := os.environ.get("VECTORS"):
            vectors.append(vector(attack, scene, said))
            shutil.copy(scene.bundle, Path(folder, vectors[-1]["bundle"]))

    if attack.books is not NOT_TRIED:
        verdict = verify_books(by="regulator", key=Verifier.parse(scene.key), kept=scene.kept)
        assert_says(attack.books, verdict.problems)
        blamed = "".join(verdict.problems).count("Record")
        assert blamed <= 4, "one act should not blame the whole log"
        if attack.books == PASSES:
            assert_says(attack.notice, verdict.notices)


def vector(attack, scene, said):
    facts = ("records", "withheld", "covered", "pinned", "witnesses", "notices", "problems")
    return {
        "bundle": f"{attack.name}.zip",
        "key": scene.key,
        "checkpoint": scene.kept,
        "witness_keys": scene.witnesses,
        "ok": said["ok"],
        "needs_games": attack.needs_games,
    } | {fact: said[fact] for fact in facts if fact in said}


def test_the_command_gives_what_the_published_vectors_say(tmp_path, capsys):
    published = json.loads((VECTORS / "index.json").read_bytes())
    with_bundles = [a for a in ATTACKS if a.bundle not in {NOT_TRIED, NOT_EXPORTED}]
    assert {each["bundle"] for each in published} >= {f"{a.name}.zip" for a in with_bundles}
    for each in published:
        trust = each["key"], each["checkpoint"], each["witness_keys"]
        said = command(VECTORS / each["bundle"], *trust, tmp_path, capsys)
        facts = each.keys() & {"ok", "records", "withheld", "covered", "pinned", "witnesses"}
        assert {fact: said[fact] for fact in facts} == {fact: each[fact] for fact in facts}, each
        assert len(said.get("notices", [])) == len(each.get("notices", [])), each


def test_a_day_is_called_whole_only_if_a_checkpoint_pins_it(scene, tmp_path, capsys):
    scene.export()
    (tmp_path / "kept.note").write_text(scene.kept, encoding="utf-8")
    arguments = ["verify", str(scene.bundle), "--key", scene.key]
    assert main(arguments) == 0
    assert "records, which the room says are all." in capsys.readouterr().out
    assert main([*arguments, "--checkpoint", str(tmp_path / "kept.note")]) == 0
    assert "records, with none left out." in capsys.readouterr().out


def test_a_forged_bundle_of_format_1_is_refused_or_doubted(shared, tmp_path, capsys):
    forged = shared / "forged"
    trust = str(forged / "verifier.txt"), (forged / "kept.note").read_text(), []
    honest, copy, cut = (
        command(forged / f"{name}.zip", *trust, tmp_path, capsys)
        for name in ("honest", "second-copy", "cut-short")
    )
    assert (honest["ok"], honest["covered"], honest["pinned"]) == (True, 504, False)
    assert (copy["ok"], copy["covered"]) == (True, 0)
    assert "covers 0 of these" in "".join(copy["notices"])
    assert "its close is left out" in cut["problems"][0]
