"""Whether all that a plant's records name and need is there."""

from collections.abc import Collection, Iterator

from cmlayout_gui.model.plant import Flow, Part, Plant, Rule
from cmlayout_gui.model.text.faults import quote, suggestion, unknown_step

NO_PASSAGE = 'the objective "travel" needs a passage: the width of the cart that carries the parts'


def dangling(plant: Plant) -> Iterator[str]:
    """Each name that stands for nothing, with its place."""
    if plant.objective == "travel" and plant.passage is None:
        yield NO_PASSAGE
    yield from unknown_vehicles(plant, plant)
    for machine in plant.machines.values():
        if machine.cell and machine.cell not in plant.cells:
            hint = suggestion(machine.cell, plant.cells)
            yield f"machine {quote(machine.id)}: cell {quote(machine.cell)} does not exist{hint}"
    known = plant.stations()
    for part in plant.parts.values():
        for position, step in enumerate(part.route, 1):
            if step not in known:
                yield f"part {quote(part.id)}: route step {position}, {unknown_step(step, known)}"
        yield from (f"part {quote(part.id)}: {fault}" for fault in unknown_vehicles(part, plant))
    for position, flow in enumerate(plant.flows, 1):
        for field, step in (("from", flow.source), ("to", flow.target)):
            if step not in known:
                yield f"flow no. {position}: {field} {unknown_step(step, known)}"
        yield from (f"flow no. {position}: {fault}" for fault in unknown_vehicles(flow, plant))
    parties = plant.parties()
    for rule in plant.rules.values():
        yield from (f"rule {quote(rule.id)}: {fault}" for fault in unknown_parties(rule, parties))


def unknown_vehicles(record: Plant | Part | Flow, plant: Plant) -> Iterator[str]:
    for key in ("intra_vehicle", "inter_vehicle"):
        name = getattr(record, key)
        if name and name not in plant.vehicles:
            yield f"{key} {quote(name)} is not among the vehicles{suggestion(name, plant.vehicles)}"


def unknown_parties(rule: Rule, known: Collection[str]) -> Iterator[str]:
    for key, name in rule.parties.items():
        if name not in known:
            yield f"{key} {quote(name)} is no machine, type, cell, area, obstacle or aisle{suggestion(name, known)}"
