"""Bicliques against a plain list of all of their links."""

import itertools
from collections import Counter

import numpy as np
import pytest

from solvers import Distance
from solvers.bicliques import Bicliques
from tests.solvers.recalculation import FORMULAS, every_distance

SIDES = [([0, 1, 2, 3, 4], [5, 6, 7]), ([5, 6], [0, 2, 4, 8]), ([8], [])]


def bicliques():
    members = []
    for biclique, (sources, targets) in enumerate(SIDES):
        members += [(item, biclique, item in targets) for item in sources + targets]
    item, biclique, is_target = map(np.array, zip(*members, strict=True))
    return Bicliques(item, biclique, is_target, len(SIDES))


@every_distance
def test_the_total_length_is_that_of_every_link(distance):
    xy = np.random.default_rng(0).uniform(0, 50, (9, 2))
    expected = [sum(FORMULAS[distance](xy[a], xy[b]) for a, b in itertools.product(*sides)) for sides in SIDES]
    assert bicliques().lengths(xy, Distance[distance.upper()]) == pytest.approx(expected)


@pytest.mark.parametrize("links_per_member", [1, 2, 10])
def test_a_sample_has_distinct_links_and_gives_each_member_of_the_larger_side_its_share(links_per_member):
    sample = bicliques().sample(links_per_member)
    for biclique, sides in enumerate(SIDES):
        drawn = sample.biclique == biclique
        links = [tuple(ends) for ends in sample.ends[drawn].tolist()]
        smaller, larger = sorted(sides, key=len)
        degrees = Counter(itertools.chain.from_iterable(links))
        assert len(set(links)) == len(links)
        assert set(links) <= set(itertools.product(*sides))
        assert {degrees[item] for item in larger} == {min(links_per_member, len(smaller))}
        assert sample.scale[drawn].sum() == pytest.approx(len(smaller) * len(larger))
