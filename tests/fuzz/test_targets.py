import random

import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_runs_on_its_seeds_and_on_changes_to_them(name):
    target = TARGETS[name]
    mutate = target.mutator(lambda data, _: data.replace(b"a", b"1", 1) + b" ")
    for seed in target.seeds:
        changed = mutate(seed, target.longest, random.Random(seed).randrange(1000))
        assert changed
        target.check(seed)
        target.check(changed)
