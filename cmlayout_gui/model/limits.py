"""How large a plant may be. The limits lie well above real use, and keep a faulty file from exhausting the memory."""

from itertools import pairwise

from cmlayout_gui.model.plant import LISTS, Plant

MOST_MACHINES = LISTS["machines"].most
MOST_STEPS = 2_000_000
MOST_PAIRS = 3_000_000
"""This limits the pairs of machines with trips. A leg between two types of 500 copies each makes 250,000."""
MOST_BLOCKS_FOR_A_CART = 5000
"""A plant with a passage may have this many machines and obstacles together."""
MOST_PAIRS_FOR_A_CART = 100_000
"""A plant with a passage may have this many pairs of machines with trips, since each needs a search for its way."""


def too_many(kind: str, number: int) -> list[str]:
    most = LISTS[kind].most
    return [f"there are {number:,} {kind}, and the limit is {most:,}"] if number > most else []


def excesses(plant: Plant) -> list[str]:
    """Each limit that the plant is beyond, in words. Its routes must name machines that exist."""
    found = [line for kind in LISTS for line in too_many(kind, len(getattr(plant, kind)))]
    steps = sum(len(part.route) for part in plant.parts.values())
    if steps > MOST_STEPS:
        return [*found, f"the routes have {steps:,} steps, and the limit is {MOST_STEPS:,}"]
    copies = {step: len(machines) for step, machines in plant.stations().items()}
    legs = {leg for part in plant.parts.values() for leg in pairwise(part.route)}
    legs.update((flow.source, flow.target) for flow in plant.flows)
    pairs = sum(copies[source] * copies[target] for source, target in legs if source != target)
    if pairs > MOST_PAIRS:
        found.append(f"with their copies, the routes link {pairs:,} pairs of machines, and the limit is {MOST_PAIRS:,}")
    return found + (too_much_for_a_cart(plant, pairs) if plant.passage else [])


def too_much_for_a_cart(plant: Plant, pairs: int) -> list[str]:
    """Return the words for each of a cart's limits that is exceeded. `pairs` counts the pairs with trips."""
    sizes = {
        "machines and obstacles": (len(plant.machines) + len(plant.obstacles), MOST_BLOCKS_FOR_A_CART),
        "pairs of machines with trips": (pairs, MOST_PAIRS_FOR_A_CART),
    }
    return [
        f"there are {number:,} {what}, and with a passage the limit is {most:,}"
        for what, (number, most) in sizes.items()
        if number > most
    ]
