"""Layouts that are kept under names, one of them the baseline."""

from collections.abc import Mapping
from operator import attrgetter

from cmlayout_gui.model.plant import Machine, Placement, Plant, Scenario

_not_in_a_placement = attrgetter("id", *(key for key in Machine.model_fields if key not in Placement.model_fields))


def baseline(plant: Plant) -> Scenario | None:
    return next((scenario for scenario in plant.scenarios.values() if scenario.baseline), None)


def keep(plant: Plant, name: str) -> Plant:
    """Keep the layout as it stands. The first scenario is the baseline."""
    old = plant.scenarios.get(name) or Scenario(id=name, baseline=not plant.scenarios)
    return plant.but(scenarios={**plant.scenarios, name: snapshot(plant, old)})


def snapshot(plant: Plant, scenario: Scenario) -> Scenario:
    """The scenario, with the plant's layout in place of its own."""
    places = (Placement(id=m.id, cell=m.cell, x=m.x, y=m.y, rotation=m.rotation) for m in plant.machines.values())
    return scenario.but(aisles=tuple(plant.aisles.values()), cells=tuple(plant.cells.values()), machines=tuple(places))


def basis(plant: Plant, scenario: Scenario) -> object:
    """All that `as_it_was` takes from the plant. While this stays equal, so does that."""
    known = {place.id for place in scenario.machines}
    machines = [_not_in_a_placement(m) if m.id in known else m for m in plant.machines.values()]
    return machines, plant.but(machines={}, cells={}, aisles={}, scenarios={})


def make_baseline(plant: Plant, name: str) -> Plant:
    return plant.but(scenarios={key: scenario.but(baseline=key == name) for key, scenario in plant.scenarios.items()})


def restored(plant: Plant, scenario: Scenario) -> Plant:
    """The plant laid out as in the scenario. A machine that has come since is unplaced."""
    cells, places = {cell.id: cell for cell in scenario.cells}, {place.id: place for place in scenario.machines}
    machines = {}
    for key, machine in plant.machines.items():
        place = places.get(key) or Placement.model_construct(id=key, cell=machine.cell)
        cell = place.cell if place.cell in cells else ""
        machines[key] = machine.but(cell=cell, x=place.x, y=place.y, rotation=place.rotation)
    return plant.but(aisles={aisle.id: aisle for aisle in scenario.aisles}, cells=cells, machines=machines)


def as_it_was(plant: Plant, scenario: Scenario) -> Plant:
    """For costing. A machine that has come since is left out, unless a route needs it: then it is where it is now."""
    old, known = restored(plant, scenario), {place.id for place in scenario.machines}
    machines = {key: machine for key, machine in old.machines.items() if key in known}
    if len(machines) < len(old.machines):
        lacking, stations = plant.steps() - old.but(machines=machines).stations().keys(), plant.stations()
        needed = (plant.machines[key] for step in sorted(lacking) for key in stations[step])
        machines |= {m.id: m if m.cell in old.cells else m.but(cell="") for m in needed}
    return old.but(machines=machines)


def with_machines_renamed(plant: Plant, names: Mapping[str, str]) -> Plant:
    def renamed(scenario: Scenario) -> Scenario:
        places = (place for place in scenario.machines if place.id not in names.values())
        return scenario.but(machines=tuple(p.but(id=names[p.id]) if p.id in names else p for p in places))

    return plant.with_records("scenarios", list(map(renamed, plant.scenarios.values()))) if names else plant
