"""Which machines stand otherwise in one layout than in another, and what relocating them costs."""

import math
from operator import sub
from typing import NamedTuple

from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.plant import Machine, Plant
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
    return any(cost_of_moving(plant, m) for m in plant.machines.values() if not (m.locked and m.placed))
