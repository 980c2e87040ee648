"""Basin hopping: simulated annealing from one local minimum of the soft blocks' energy to the next.

A hop perturbs the current layout, relaxes it in stages with ever stiffer springs, and applies the Metropolis criterion
to the result. After each stage, a trial that already looks too dear is given up, which saves the slower stages. So
the current layout has always been through every stage, and its blocks overlap only slightly.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel, kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.blocks.kernels.arrays import BlockArrays
from solvers.engines.blocks.kernels.energy import HUGE, VARIABLE_ROWS, SoftBlocks
from solvers.engines.blocks.kernels.hop_moves import perturb
from solvers.engines.blocks.kernels.relaxation import Lbfgs, relax
from solvers.problem import Floats


class SoftLayout(NamedTuple):
    """A layout of soft blocks."""

    variables: Floats
    """(VARIABLE_ROWS, blocks) Each block's centre and stretch."""
    estimates: Floats
    """(stages,) The estimate of its cost after each stage, or HUGE before it is relaxed. The last one counts."""


class HoppingState(NamedTuple):
    """The layouts of a run."""

    current: SoftLayout
    trial: SoftLayout
    best: SoftLayout
    rng_state: Bits
    """(1,) The state of the random number generator."""


class HoppingParameters(NamedTuple):
    """What stays the same during a run. `hopping.Stage` explains the last three, which have an entry for each stage."""

    cumulative_shares: Floats
    """(kinds of move,) The running sum of the moves' shares, which ends at 1."""
    softness: Floats
    tolerance: Floats
    margin: Floats


@kernel
def hop(
    arrays: BlockArrays,
    soft: SoftBlocks,
    lbfgs: Lbfgs,
    state: HoppingState,
    parameters: HoppingParameters,
    temperature: float,
    hops: int,
) -> None:
    """Try so many hops at one temperature. The first hop of a run makes no move, and only relaxes the start."""
    current = state.current
    trial = state.trial
    stages = len(parameters.softness)
    for _ in range(hops):
        _copy(current, trial)
        cost = current.estimates[-1]
        if cost < HUGE:
            perturb(arrays, trial.variables, parameters.cumulative_shares, state.rng_state)
        threshold = -temperature * math.log(1 - uniform(state.rng_state))

        accepted = True
        for stage in range(stages):
            softness = parameters.softness[stage]
            trial.estimates[stage] = relax(arrays, soft, lbfgs, trial.variables, softness, parameters.tolerance[stage])
            # A current layout that only fits while it is soft looks cheap at the early stages. It must not bar trials
            # that are dearer there but do fit, so its final cost counts where that is higher.
            reference = max(current.estimates[stage], cost)
            if trial.estimates[stage] > reference + threshold + parameters.margin[stage]:
                accepted = False
                break

        if accepted:
            _copy(trial, current)
            if current.estimates[-1] < state.best.estimates[-1]:
                _copy(current, state.best)


@inner_kernel
def _copy(source: SoftLayout, target: SoftLayout) -> None:
    for row in range(VARIABLE_ROWS):
        for block in range(source.variables.shape[1]):
            target.variables[row, block] = source.variables[row, block]
    for stage in range(len(source.estimates)):
        target.estimates[stage] = source.estimates[stage]
