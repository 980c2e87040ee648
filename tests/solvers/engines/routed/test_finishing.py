"""The last touches to a layout, judged by the plant's own check."""

from itertools import count

import numpy as np
import pytest

from cmlayout_gui import check
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.finishing import after_grace, send_home, straighten
from solvers.engines.routed.shapes import POSE_XY
from solvers.engines.routed.state import State
from tests.solvers.engines.routed.shops import shop


class NudgedShop:
    """A roomy shop in which every machine stands a hair's breadth from its round home."""

    def __init__(self):
        self._optimisation = Optimisation(shop(0, locks=0, rules=0), Settings())
        data = ProblemData(self._optimisation.problem)
        poses = data.home_poses.copy()
        poses[data.machines, POSE_XY] += 0.00037
        self.state = State(data, poses)
        self.everything = np.ones(data.item_count, np.bool_)

    def round_machines(self, state):
        """Check the state as a plant, and say which of its machines stand on whole centimetres."""
        plant = self._optimisation.laid_out(state.layout)
        report = check(plant)
        assert report.valid
        assert report.cost.travel == pytest.approx(state.cost)
        return [(round(m.x, 2), round(m.y, 2)) == (m.x, m.y) for m in plant.machines.values()]


def test_straightening_rounds_every_position():
    nudged = NudgedShop()
    assert not any(nudged.round_machines(nudged.state))
    assert all(nudged.round_machines(straighten(nudged.state, nudged.everything)))


def test_straightening_that_is_stopped_keeps_what_it_has_done():
    nudged = NudgedShop()
    questions = count()
    stopped = straighten(nudged.state, nudged.everything, lambda: next(questions) > 2)
    assert nudged.round_machines(stopped) == [True, True, False, False, False, False]
    assert straighten(nudged.state, nudged.everything, lambda: True) is nudged.state


def test_machines_go_home_unless_that_is_stopped():
    nudged = NudgedShop()
    charges = np.full(len(nudged.everything), 1000.0)
    assert all(nudged.round_machines(send_home(nudged.state, nudged.everything, charges)))
    assert send_home(nudged.state, nudged.everything, charges, lambda: True) is nudged.state


def test_finishing_gets_a_grace_after_the_search_is_over(monkeypatch):
    monkeypatch.setattr("time.thread_time", lambda: 10.0)
    over = after_grace(lambda: True)
    running = after_grace(lambda: False)
    assert not over()
    monkeypatch.setattr("time.thread_time", lambda: 11.0)
    assert over()
    assert not running()
