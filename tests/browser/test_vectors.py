"""The published vectors, in the offline verifier. test_attacks.py gives them to the command."""

import json
from datetime import datetime
from pathlib import Path

import pytest

VECTORS = Path(__file__).parents[2] / "docs" / "vectors"
PUBLISHED = json.loads((VECTORS / "index.json").read_bytes())


@pytest.mark.parametrize("vector", PUBLISHED, ids=lambda vector: vector["bundle"])
def test_the_page_gives_what_the_vector_says(verifier, vector):
    trust = vector["key"], vector["checkpoint"], vector["witness_keys"]
    state, text = verifier.check(VECTORS / vector["bundle"], *trust)
    # What only the rules of the games can show gets past the page, as it says.
    assert state == ("passed" if vector["ok"] or vector["needs_games"] else "failed"), text
    if not vector["ok"]:
        return
    assert f"holds these {vector['records']} record" in text
    assert ("came by hash only" in text) == bool(vector["withheld"])
    assert ("Notices" in text) >= bool(vector.get("notices"))
    for witness in vector.get("witnesses", []):
        assert f"{datetime.fromisoformat(witness['last']):%Y-%m-%d %H:%M:%S} UTC" in text
