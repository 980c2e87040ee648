import numpy as np
import pytest
import shapely
from hypothesis import given

from cmlayout_gui.model.costs.travel import Travel
from tests.plants import box, flow, workable, workable_plants


@given(workable_plants(unplaced=True))
def test_drawn_ways_are_as_long_as_is_costed_and_keep_the_cart_off_all_that_stands(plant):
    travel, machines = Travel(plant), list(plant.machines.values())
    trails, half = travel.paths(), plant.passage / 2 - 1e-5
    blocks = [item.body.grown(half) for item in (*machines, *plant.obstacles.values()) if item.placed]
    for leg, (source, target) in enumerate(zip(travel.traffic.source, travel.traffic.target, strict=True)):
        points, ends = trails.of(leg), (machines[source], machines[target])
        assert bool(len(points)) == np.isfinite(travel.lengths[leg])
        if len(points) < 2:
            continue
        steps = np.abs(np.diff(points, axis=0))
        assert (steps.sum(), steps.min(axis=1).max()) == (pytest.approx(travel.lengths[leg]), 0)
        assert tuple(points[0]) == pytest.approx(ends[0].stand("pickup", plant.passage), abs=1e-5)
        assert tuple(points[-1]) == pytest.approx(ends[1].stand("dropoff", plant.passage), abs=1e-5)
        foreign = [c.body.grown(-1e-5) for c in plant.cells.values() if c.placed and c.id not in [m.cell for m in ends]]
        assert not any(shapely.LineString(points).intersects(shapely.box(*rect)) for rect in blocks + foreign)


def test_equally_short_ways_share_the_middle_of_an_aisle():
    machines = [box("A", 1, 1, 2, 1, rotation=180), box("B", 1, 1, 4, 1.5, rotation=180), box("C", 1, 1, 18, 9)]
    flows = [flow("A", "C", 10), flow("B", "C", 1)]
    stretches, loads = Travel(workable(machines=machines, aisles=[box("Main", 20, 2, 10, 5)], flows=flows)).bands()
    along_x = stretches[:, 1] == stretches[:, 3]
    assert (stretches[along_x].tolist(), loads[along_x].tolist()) == ([[2, 5, 4, 5], [4, 5, 18, 5]], [10, 11])
