"""The random choices that both kinds of move make."""

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import Bits, random_below, uniform
from solvers.engines.blocks.kernels.arrays import BlockArrays
from solvers.problem import Floats


@inner_kernel
def random_kind(rng_state: Bits, cumulative_shares: Floats) -> int:
    """The kind of the next move, by roulette wheel selection. The last of the cumulative shares is 1."""
    draw = uniform(rng_state)
    kind = 0
    while draw > cumulative_shares[kind]:
        kind += 1
    return kind


@inner_kernel
def random_partner(arrays: BlockArrays, block: int, rng_state: Bits) -> int:
    """The point at the other end of the heavier of two random links of the block, or any block if it has no link."""
    first = arrays.first_link[block]
    count = arrays.first_link[block + 1] - first
    if count == 0:
        return random_below(rng_state, len(arrays.shapes))
    one = first + random_below(rng_state, count)
    other = first + random_below(rng_state, count)
    heavier = one if arrays.partner_weight[one] > arrays.partner_weight[other] else other
    return int(arrays.partner[heavier])
