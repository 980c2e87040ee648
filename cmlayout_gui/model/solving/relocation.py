"""Which machines stand otherwise in one layout than in another, and what relocating them costs."""

import math
from operator import sub
from typing import NamedTuple

from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.text.wording import listing, money
from solvers import Settings
from solvers.problem import TOLERANCE


class Relocation(NamedTuple):
    old: Machine | None  # None for one that is new, or was not placed
    new: Machine

    @property
    def distance(self) -> float | None:
        return math.dist(centre(self.old), centre(self.new)) if self.old else None


def relocations(before: Plant, after: Plant) -> list[Relocation]:
    found = []
    for new in after.machines.values():
        old = before.machines.get(new.id)
        if not new.placed or old is new:
            continue
        if old is None or not old.placed:
            found.append(Relocation(None, new))
        elif _shifted(old, new) or (new.resizable and resized(old, new)):
            found.append(Relocation(old, new))
    return found


def _shifted(old: Machine, new: Machine) -> bool:
    return old.rotation != new.rotation or max(map(abs, map(sub, centre(old), centre(new)))) > TOLERANCE


def cost_of_moving(plant: Plant, machine: Machine) -> float:
    return plant.move_cost if machine.move_cost is None else machine.move_cost


def is_priced(plant: Plant) -> bool:
    """Whether relocating costs anything, for a machine that may be relocated."""
    return any(cost_of_moving(plant, machine) for machine in relocatable(plant))


def relocatable(plant: Plant) -> list[Machine]:
    return [machine for machine in plant.machines.values() if not (machine.locked and machine.placed)]


def has_price(plant: Plant, machine: Machine) -> bool:
    """A machine's own cost of 0 is a price. The plant's is only its default."""
    return machine.move_cost is not None or plant.move_cost > 0


def unpriced_remark(plant: Plant) -> str:
    """Nothing where every machine has a price."""
    unpriced = [machine.id for machine in relocatable(plant) if not has_price(plant, machine)]
    return f"Relocating {listing(unpriced)} counts as free, as no cost is given for that." if unpriced else ""


def assumed(plant: Plant, settings: Settings) -> tuple[str, ...]:
    """What a budget or a horizon rests on that the user did not give."""
    if settings.budget is None and settings.horizon is None:
        return ()
    found = []
    pricing = Pricing.of(plant)
    if not is_priced(plant):
        effect = "the budget limits nothing" if settings.budget is not None else "any saving pays within the horizon"
        where = 'Give the plant or its machines a "move_cost": in the file, or in the designer\'s Properties.'
        found.append(f"No machine has a cost of relocating, so {effect}. {where}")
    elif remark := unpriced_remark(plant):
        found.append(remark)
    if settings.horizon is not None and pricing.unrated and is_priced(plant):
        rate = money(pricing.per_length or 0.0, plant.currency)
        found.append(
            f"The horizon weighs money against distance: where a trip has no rate, each {pricing.length_unit} "
            f"counts as {rate}. Give the trips a rate, or a vehicle with one."
        )
    return tuple(found)
