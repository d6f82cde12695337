"""A few seeded mutations for each of the fuzzer's targets, so that none of them rots."""

from random import Random

from tests.fuzz.mutation import mutate
from tests.fuzz.targets import targets


def test_each_target_takes_its_seed_and_refuses_some_mutations(transactional_db, tmp_path):
    for name, target in targets(tmp_path).items():
        rng = Random(1)
        assert target.takes(target.seeds[-1]), name
        mutations = (mutate(rng.choice(target.seeds), rng) for _ in range(50))
        assert not all(map(target.takes, mutations)), name
