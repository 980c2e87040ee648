"""Layouts that are kept under names, one of them the baseline."""

from collections.abc import Mapping
from operator import attrgetter

from cmlayout_gui.model.edits.following import without_lost_rules
from cmlayout_gui.model.plant import Machine, Placement, Plant, Ref, Scenario

_PLACE = ("cell", "x", "y", "rotation")
_SIZE = ("length", "width")
_not_in_a_placement = attrgetter(*(key for key in Machine.model_fields if key not in _PLACE))


def baseline(plant: Plant) -> Scenario | None:
    return next((scenario for scenario in plant.scenarios.values() if scenario.baseline), None)


def keep(plant: Plant, name: str) -> Plant:
    """Keep the layout as it stands. The first scenario is the baseline."""
    old = plant.scenarios.get(name) or Scenario(id=name, baseline=not plant.scenarios)
    return plant.but(scenarios={**plant.scenarios, name: snapshot(plant, old)})


def snapshot(plant: Plant, scenario: Scenario) -> Scenario:
    """The scenario, with the plant's layout in place of its own."""
    places = (Placement(id=m.id, **{key: getattr(m, key) for key in _kept(m)}) for m in plant.machines.values())
    return scenario.but(aisles=tuple(plant.aisles.values()), cells=tuple(plant.cells.values()), machines=tuple(places))


def _kept(machine: Machine) -> tuple[str, ...]:
    return (*_PLACE, *_SIZE) if machine.resizable else _PLACE


def basis(plant: Plant, scenario: Scenario) -> object:
    """All that `as_it_was` takes from the plant. While this stays equal, so does that."""
    known = {place.id for place in scenario.machines}
    machines = [_not_in_a_placement(m) if m.id in known else m for m in plant.machines.values()]
    return machines, plant.but(machines={}, cells={}, aisles={}, scenarios={})


def make_baseline(plant: Plant, name: str) -> Plant:
    return plant.but(scenarios={key: scenario.but(baseline=key == name) for key, scenario in plant.scenarios.items()})


def restored(plant: Plant, scenario: Scenario) -> Plant:
    """The plant laid out as in the scenario. A machine that has come since is unplaced.

    A rule about a cell or an aisle that the scenario lacks goes.
    """
    cells, places = {cell.id: cell for cell in scenario.cells}, {place.id: place for place in scenario.machines}
    machines = {}
    for key, machine in plant.machines.items():
        place = places.get(key) or Placement.model_construct(id=key, cell=machine.cell)
        cell = place.cell if place.cell in cells else ""
        size = {side: getattr(place, side) or getattr(machine, side) for side in _SIZE} if machine.resizable else {}
        machines[key] = machine.but(cell=cell, x=place.x, y=place.y, rotation=place.rotation, **size)
    aisles = {aisle.id: aisle for aisle in scenario.aisles}
    return without_lost_rules(plant, plant.but(aisles=aisles, cells=cells, machines=machines))


def as_it_was(plant: Plant, scenario: Scenario) -> Plant:
    """For costing. A machine that has come since is left out, unless a route needs it: then it is where it is now."""
    old, known = restored(plant, scenario), {place.id for place in scenario.machines}
    machines = {key: machine for key, machine in old.machines.items() if key in known}
    if len(machines) < len(old.machines):
        lacking, stations = plant.steps() - old.but(machines=machines).stations().keys(), plant.stations()
        needed = (plant.machines[key] for step in sorted(lacking) for key in stations[step])
        machines |= {m.id: m if m.cell in old.cells else m.but(cell="") for m in needed}
    return without_lost_rules(old, old.but(machines=machines))


def with_place_renamed(plant: Plant, ref: Ref, name: str) -> Plant:
    """A cell or an aisle, in each scenario that has no other of that name."""

    def renamed(scenario: Scenario) -> Scenario:
        places = scenario.records(ref.kind)
        if any(place.id == name for place in places):
            return scenario
        scenario = scenario.with_records(ref.kind, [p.but(id=name) if p.id == ref.id else p for p in places])
        machines = (m.but(cell=name) if Ref("cells", m.cell) == ref else m for m in scenario.machines)
        return scenario.but(machines=tuple(machines))

    kept = ref.kind in ("cells", "aisles")
    return plant.with_records("scenarios", list(map(renamed, plant.scenarios.values()))) if kept else plant


def with_machines_renamed(plant: Plant, names: Mapping[str, str]) -> Plant:
    def renamed(scenario: Scenario) -> Scenario:
        places = (place for place in scenario.machines if place.id not in names.values())
        return scenario.but(machines=tuple(p.but(id=names[p.id]) if p.id in names else p for p in places))

    return plant.with_records("scenarios", list(map(renamed, plant.scenarios.values()))) if names else plant
