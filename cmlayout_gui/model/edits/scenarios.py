"""Layouts that are kept under names, one of them the baseline."""

import itertools
from collections.abc import Collection, Container, Mapping
from operator import attrgetter

from cmlayout_gui.model.edits.following import without_lost_rules
from cmlayout_gui.model.markup.ties import with_ends_renamed
from cmlayout_gui.model.plant import Cell, Machine, Placement, Plant, Ref, Scenario

AS_OPENED = "As opened"
TODAY = "Today"
_PLACE = ("cell", "x", "y", "rotation")
_SIZE = ("length", "width")
_not_in_a_placement = attrgetter(*(key for key in Machine.model_fields if key not in _PLACE))


def baseline(plant: Plant) -> Scenario | None:
    return next((scenario for scenario in plant.scenarios.values() if scenario.baseline), None)


def measured_against(plant: Plant) -> Scenario | None:
    return baseline(plant) or plant.opening


def unplaced(plant: Plant) -> list[str]:
    return [item.id for item in (*plant.machines.values(), *plant.cells.values()) if not item.placed]


def is_whole(plant: Plant) -> bool:
    return bool(plant.machines) and not unplaced(plant)


def opened(plant: Plant) -> Plant:
    """With its layout as the opening, if that is whole."""
    return plant.with_opening(snapshot(plant, Scenario(id=AS_OPENED)) if is_whole(plant) else None)


def is_as_opened(plant: Plant) -> bool:
    return plant.opening is not None and snapshot(plant, plant.opening) == plant.opening


def keep(plant: Plant, name: str) -> Plant:
    """Keep the layout as it stands. Savings are measured against the same layout as before, which is now stored too."""
    scenario = plant.scenarios.get(name) or Scenario(id=name)
    kept = dict(plant.scenarios)
    if plant.opening and not baseline(plant):
        if is_as_opened(plant):
            scenario = scenario.but(baseline=True)
        else:
            first = free_name(AS_OPENED, {name, *kept})
            kept[first] = plant.opening.but(id=first, baseline=True)
    return plant.but(scenarios=kept | {name: snapshot(plant, scenario)})


def marked_as_today(plant: Plant, layout: Plant, name: str = "") -> Plant:
    """With that layout as its baseline, under a new name unless one is given."""
    name = name or free_name(TODAY, plant.scenarios)
    scenario = snapshot(layout, plant.scenarios.get(name) or Scenario(id=name))
    return make_baseline(plant.but(scenarios={**plant.scenarios, name: scenario}), name)


def free_name(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} {number}" for number in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each not in taken)


def remembered_names(plant: Plant) -> set[str]:
    """A new machine under one of these would seem to have stood where a deleted one did."""
    kept = filter(None, (plant.opening, *plant.scenarios.values()))
    return {place.id for scenario in kept for place in scenario.machines}


def snapshot(plant: Plant, scenario: Scenario) -> Scenario:
    """The scenario, with the plant's layout in place of its own."""
    places = (Placement(id=m.id, **{key: getattr(m, key) for key in _kept(m)}) for m in plant.machines.values())
    return scenario.but(aisles=tuple(plant.aisles.values()), cells=tuple(plant.cells.values()), machines=tuple(places))


def _kept(machine: Machine) -> tuple[str, ...]:
    return (*_PLACE, *_SIZE) if machine.resizable else _PLACE


def basis(plant: Plant) -> object:
    """All that `as_it_was` takes from the plant. While this stays equal, so does that."""
    machines = [_not_in_a_placement(m) for m in plant.machines.values()]
    return machines, plant.but(machines={}, cells={}, aisles={}, scenarios={}, notes={}, dimensions={})


def make_baseline(plant: Plant, name: str) -> Plant:
    return plant.but(scenarios={key: scenario.but(baseline=key == name) for key, scenario in plant.scenarios.items()})


def restored(plant: Plant, scenario: Scenario) -> Plant:
    """The plant laid out as in the scenario. A machine that has come since is unplaced.

    A rule about a cell or an aisle that the scenario lacks goes.
    """
    cells = {c.id: _in_colour(c, plant.cells.get(c.id, c).plan_colour or c.plan_colour) for c in scenario.cells}
    places = {place.id: place for place in scenario.machines}
    machines = {}
    for key, machine in plant.machines.items():
        place = places.get(key) or Placement.model_construct(id=key, cell=machine.cell)
        cell = place.cell if place.cell in cells else ""
        size = {side: getattr(place, side) or getattr(machine, side) for side in _SIZE} if machine.resizable else {}
        machines[key] = machine.but(cell=cell, x=place.x, y=place.y, rotation=place.rotation, **size)
    aisles = {aisle.id: aisle for aisle in scenario.aisles}
    return without_lost_rules(plant, plant.but(aisles=aisles, cells=cells, machines=machines))


def coloured(plant: Plant, items: Collection[Cell | Machine], colour: str) -> Plant:
    """A colour is no part of a layout, so it holds in every scenario. Empty is automatic."""
    plant = plant.with_items(*(item.checked(plan_colour=colour) for item in items))
    chosen = {item.id: plant.cells[item.id].plan_colour for item in items if isinstance(item, Cell)}

    def recoloured(scenario: Scenario) -> Scenario:
        return scenario.but(cells=tuple(_in_colour(c, chosen.get(c.id, c.plan_colour)) for c in scenario.cells))

    return plant.with_each_scenario(recoloured)


def brought_up_to(plant: Plant, layout: Plant) -> Plant:
    """A layout that was found earlier, with what the plant has now that no cost depends on."""
    items: list[Cell | Machine] = [*layout.cells.values(), *layout.machines.values()]
    colours = ((item, getattr(plant, item.list_name).get(item.id, item).plan_colour) for item in items)
    layout = layout.with_items(*(item.but(plan_colour=now) for item, now in colours if now != item.plan_colour))
    layout = layout.but(notes=plant.notes, dimensions=plant.dimensions, scenarios=plant.scenarios)
    return layout.with_opening(plant.opening)


def _in_colour(cell: Cell, colour: str) -> Cell:
    return cell if colour == cell.plan_colour else cell.but(plan_colour=colour)


def as_today(plant: Plant) -> Plant:
    """The plant laid out as in what it is measured against, if there is that."""
    today = measured_against(plant)
    return restored(plant, today) if today else plant


def as_it_was(plant: Plant, scenario: Scenario) -> Plant:
    """For costing. A machine that has come since is left out, unless a route needs it: then it is unplaced."""
    old = restored(plant, scenario)
    known = {place.id for place in scenario.machines}
    machines = {key: machine for key, machine in old.machines.items() if key in known}
    if len(machines) < len(old.machines):
        lacking = plant.steps() - old.but(machines=machines).stations().keys()
        stations = plant.stations()
        machines |= {key: old.machines[key] for step in sorted(lacking) for key in stations[step]}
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

    return plant.with_each_scenario(renamed) if ref.kind in ("cells", "aisles") else plant


def with_machines_renamed(plant: Plant, names: Mapping[str, str]) -> Plant:
    def renamed(scenario: Scenario) -> Scenario:
        places = (place for place in scenario.machines if place.id not in names.values())
        return scenario.but(machines=tuple(p.but(id=names[p.id]) if p.id in names else p for p in places))

    refs = {Ref("machines", old): Ref("machines", new) for old, new in names.items()}
    return with_ends_renamed(plant.with_each_scenario(renamed), refs) if names else plant
