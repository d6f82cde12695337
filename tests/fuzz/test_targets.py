"""A few seeded mutations for each of the fuzzer's targets, and the inputs that once broke them."""

from random import Random

import pytest
from django.db import transaction

from tests.fuzz.mutation import mutate
from tests.fuzz.targets import Targets


@pytest.fixture
def targets(db, settings, tmp_path, monkeypatch):
    settings.SIGNING_FOLDER = tmp_path / "signing"
    monkeypatch.setattr(transaction, "on_commit", lambda function, **options: function())
    return Targets(tmp_path)


def test_each_target_takes_its_seed_and_refuses_some_mutations(targets):
    rng = Random(1)
    for name, seeds in targets.seeds.items():
        assert targets.run(name, seeds[-1]), name
        taken = [targets.run(name, mutate(rng.choice(seeds), rng)) for _ in range(15)]
        assert not all(taken), name
