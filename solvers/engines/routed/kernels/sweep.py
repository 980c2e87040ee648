"""The inner loop: Metropolis moves in which faults are allowed, at prices that find their own level."""

import math
from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.routed.kernels.arrays import COST, FAULTS, FOOTPRINT, LEAST, POSITION, Stage, Tally, Trial
from solvers.engines.routed.kernels.evaluation import attempt
from solvers.engines.routed.kernels.moves import propose
from solvers.problem import Floats, Ints

_REACH = 8  # a step goes up to so many times as far as the heat would carry a node against the pull of its legs
# once so few faults are let in, this share of the moves seeks room for them, also far off
_ENDING = 0.1
_RESCUE = 0.25
_DEAREST = 1e5  # times its least, beyond which a price would only drown the other digits


class Heating(NamedTuple):
    picks: Ints  # (n, 2): free nodes, each with its table of moves
    moves: Ints  # (tables, n, 3): a move, who follows it, and its row in `record`
    record: Floats  # (tables, kinds of move, 2): the work that each took, and the change that it brought
    heat: Floats  # by node: the energy that a temperature of 1 stands for
    pull: Floats  # by node: the force of its legs
    least: Floats  # (2, nodes or clauses): the lowest price of each node, and of each clause
    troubled: Ints  # room for the rows of `picks` whose nodes clash
    stride: int  # moves between changes of the prices


@kernel
def sweep(
    stage: Stage,
    tally: Tally,
    trial: Trial,
    heating: Heating,
    temperature: float,
    faulty: float,
    rise: float,
    moves: int,
) -> None:
    """Make so many moves. Prices adapt by steps of `rise`, so that each node is at fault for a share of the time."""
    bits = trial.bits
    sums = tally.sums
    until_prices = 0
    troubled = 0
    for _ in range(moves):
        until_prices -= 1
        if until_prices < 0:
            until_prices = heating.stride
            up = math.exp(rise * (1 - faulty))
            down = math.exp(-rise * faulty)
            for i in range(len(tally.depth)):
                tally.price[i] = _adapted(tally.price[i], up if tally.clashes[i] else down, heating.least[0, i])
            for k in range(len(tally.fine)):
                tally.fine[k] = _adapted(tally.fine[k], up if tally.broken[k] else down, heating.least[1, k])
            troubled = 0
            for pick in range(len(heating.picks)):
                heating.troubled[troubled] = pick
                troubled += tally.clashes[heating.picks[pick, 0]] > 0
        pick = int(uniform(bits) * len(heating.picks))
        reach = 0.0
        if troubled and faulty < _ENDING and uniform(bits) < _RESCUE:
            pick = heating.troubled[int(uniform(bits) * troubled)]
            reach = (stage.floor[0] + stage.floor[1]) * uniform(bits) ** 3
        i = heating.picks[pick, 0]
        table = heating.picks[pick, 1]
        pick = int(uniform(bits) * heating.moves.shape[1])
        move = heating.moves[table, pick, 0]
        follow = heating.moves[table, pick, 1]
        kind = heating.moves[table, pick, 2]
        energy = temperature * heating.heat[i]
        count = propose(stage, tally, trial, move, follow, i, reach + _REACH * energy / heating.pull[i])
        heating.record[table, kind, 0] += 1 + count
        if count == 0:
            trial.moved[i] = 0.0
            continue
        # The most that the move may cost is drawn first, so that the sums can stop once it is exceeded.
        budget = -energy * math.log(1.0 - uniform(bits))
        left = attempt(stage, tally, trial, count, budget)
        if left >= 0:
            heating.record[table, kind, 1] += min(abs(budget - left) / energy, 3.0)
            if sums[FAULTS] == 0 and sums[COST] < sums[LEAST]:
                sums[LEAST] = sums[COST]
                for k in range(len(tally.depth)):
                    tally.best[k, 0] = tally.at[k, POSITION]
                    tally.best[k, 1] = tally.at[k, POSITION + 1]
                    tally.best[k, 2] = tally.turn[k]
                    tally.best[k, 3] = stage.shape[k, 0, FOOTPRINT + 2]
                    tally.best[k, 4] = stage.shape[k, 0, FOOTPRINT + 3]


@kernel
def _adapted(price: float, factor: float, least: float) -> float:
    return min(max(price * factor, least), _DEAREST * least)
