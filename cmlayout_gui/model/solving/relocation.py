"""Which machines are relocated between two layouts, and what that costs."""

import math
from typing import NamedTuple

from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.text.wording import listing, money
from solvers import Settings
from solvers.problem import TOLERANCE


class Relocation(NamedTuple):
    old: Machine | None
    """This is None for a machine that is new, or was not placed."""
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
        elif _moved_or_turned(old, new) or (new.resizable and resized(old, new)):
            found.append(Relocation(old, new))
    return found


def _moved_or_turned(old: Machine, new: Machine) -> bool:
    if old.rotation != new.rotation:
        return True
    old_x, old_y = centre(old)
    new_x, new_y = centre(new)
    return max(abs(new_x - old_x), abs(new_y - old_y)) > TOLERANCE


def cost_of_moving(plant: Plant, machine: Machine) -> float:
    return plant.move_cost if machine.move_cost is None else machine.move_cost


def is_priced(plant: Plant) -> bool:
    """Return whether any machine that may be relocated costs something to relocate."""
    return any(cost_of_moving(plant, machine) for machine in relocatable(plant))


def relocatable(plant: Plant) -> list[Machine]:
    return [machine for machine in plant.machines.values() if not (machine.locked and machine.placed)]


def has_price(plant: Plant, machine: Machine) -> bool:
    """Return whether the user gave a cost of relocating. A machine's own 0 counts; the plant's is a default."""
    return machine.move_cost is not None or plant.move_cost > 0


def unpriced_remark(plant: Plant) -> str:
    """Name the machines that have no cost of relocating, or return "" if all have one."""
    unpriced = [machine.id for machine in relocatable(plant) if not has_price(plant, machine)]
    return f"Relocating {listing(unpriced)} counts as free, as no cost is given for that." if unpriced else ""


def assumed(plant: Plant, settings: Settings) -> tuple[str, ...]:
    """Return a sentence for each assumption that a budget or a horizon rests on, where the user gave no figure."""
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
