"""Edits that add, alter and remove what stands on the floor, and keep every reference to it true."""

import itertools
from collections.abc import Callable, Collection, Container, Iterable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.following import ruled_names, taken_over, with_party_renamed, without_lost_rules
from cmlayout_gui.model.edits.scenarios import remembered_names, with_machines_renamed, with_place_renamed
from cmlayout_gui.model.markup.ties import with_ends_renamed
from cmlayout_gui.model.plant import (
    KINDS,
    Cell,
    Floor,
    Item,
    Machine,
    Part,
    Plant,
    Record,
    Ref,
    Rule,
    Scenario,
    Vehicle,
    noun,
)
from cmlayout_gui.model.text.faults import explain, quote, suggestion
from cmlayout_gui.model.text.wording import count, listing

R = TypeVar("R", bound=Record)
Named = TypeVar("Named", bound=Item | Part | Rule | Scenario | Vehicle)


class EditError(ValueError):
    """The edit is refused. The message says why."""


class ItemError(EditError):
    """It is refused for one field of the item with this id."""

    def __init__(self, item: str, key: str, cause: str) -> None:
        super().__init__(cause)
        self.item = item
        self.key = key


def empty_plant() -> Plant:
    return Plant(floor=Floor(length=60, width=40))


def free_id(stem: str, taken: Container[str]) -> str:
    names = (f"{stem}{n}" for n in itertools.count(1))
    return next(name for name in names if name not in taken)


def add(plant: Plant, item: Item) -> tuple[Plant, Ref]:
    """Add an item under a fresh id, unless it is a department with a name of its own.

    A machine joins the cell that it stands in; a cell takes in loose machines.
    """
    if isinstance(item, Machine):
        cell = placing.cell_at(plant, placing.centre(item)) if item.placed else item.cell
        taken = {*plant.stations(), *ruled_names(plant), *remembered_names(plant)}
        named = item.resizable and item.id not in taken
        item = item.but(id=item.id if named else free_id("Department " if item.resizable else "M", taken), cell=cell)
    else:
        taken = {*plant.of_kind(item.list_name), *ruled_names(plant)}
        item = item.but(id=free_id(f"{noun(item).capitalize()} ", taken))
    enclosed = []
    if isinstance(item, Cell):
        enclosed = [m.but(cell=item.id) for m in plant.machines_in("") if m.placed and m.body.overhang(item.body) <= 0]
    return plant.with_items(item, *enclosed), item.ref


def delete(plant: Plant, refs: Collection[Ref]) -> Plant:
    doomed = set(refs)
    lists = {kind: {k: item for k, item in plant.of_kind(kind).items() if item.ref not in doomed} for kind in KINDS}
    plant = without_lost_rules(plant, plant.but(**lists))
    plant = plant.with_items(*(m.but(cell="") for m in plant.machines.values() if m.cell and m.cell not in plant.cells))
    known = plant.stations()
    return _with_steps(plant, lambda step: step if step in known else "")


def side_effects(before: Plant, after: Plant) -> str:
    """What an edit of machines or cells did to the rest, in words."""
    on_floor = [before.machines[machine.id] for machine in after.machines_in("") if machine.id in before.machines]
    loosened = [old.id for old in on_floor if old.cell and old.cell not in after.cells]
    routes = [(part, before.parts[key]) for key, part in after.parts.items() if before.parts.get(key, part) is not part]
    shortened = [new.id for new, old in routes if len(new.route) < len(old.route)]
    updated = [new.id for new, old in routes if len(new.route) == len(old.route)]
    removed = len(before.flows) - len(after.flows)
    flows = 0 if removed else sum(new is not old for new, old in zip(after.flows, before.flows, strict=True))
    named = {"Now loose": loosened, "Routes shortened": shortened, "Routes updated": updated}
    named["Rules removed"] = [key for key in before.rules if key not in after.rules]
    named["Rules updated"] = [key for key, rule in after.rules.items() if before.rules.get(key, rule) != rule]
    effects = [f"{what}: {listing(names)}." for what, names in named.items() if names]
    effects += [f"{count(n, 'flow')} {what}." for what, n in (("removed", removed), ("updated", flows)) if n]
    return " ".join(effects)


def set_field(plant: Plant, ref: Ref, field: str, value: object) -> Plant:
    """Change one of an item's fields. Raises EditError."""
    old = plant.item(ref)
    item = checked(old, **{field: value})
    if item == old:
        return plant
    if field in ("x", "y", "rotation") and old.locked and old.placed:
        raise EditError(f"{old.id} is locked")
    if field in ("x", "y"):
        # The first coordinate typed for an unplaced item puts it halfway along the other axis.
        middle = plant.floor.rect.centre
        return placing.place(
            plant, ref, (middle[0] if item.x is None else item.x, middle[1] if item.y is None else item.y)
        )
    if field == "rotation" and old.placed:
        while plant.item(ref).rotation != item.rotation:
            plant = placing.turn(plant, [ref])
        return plant
    if field == "cell" and value and value not in plant.cells:
        raise EditError(f"there is no cell {quote(value)}{suggestion(str(value), plant.cells)}")
    if field not in ("id", "type"):
        return plant.with_items(item)
    items = replaced(plant.of_kind(ref.kind), old.id, item, noun(old))
    return followed(plant, plant.but(**{ref.kind: items}), {ref: item})


def rename_scenario(plant: Plant, old: str, new: str) -> Plant:
    """Raises EditError."""
    return plant.but(scenarios=replaced(plant.scenarios, old, checked(plant.scenarios[old], id=new), "scenario"))


def checked(record: R, **changes: Any) -> R:
    try:
        return record.checked(**changes)
    except ValidationError as error:
        raise EditError("; ".join(explain(error))) from None


def refuse(faults: Iterable[str]) -> None:
    """Raises EditError, if there are any."""
    if text := "; ".join(faults):
        raise EditError(text)


def replaced(records: Mapping[str, Named], old_id: str, new: Named, what: str) -> dict[str, Named]:
    if new.id != old_id and new.id in records:
        raise EditError(f"another {what} is called {quote(new.id)}")
    return dict((new.id, new) if key == old_id else (key, record) for key, record in records.items())


def followed(before: Plant, after: Plant, changed: Mapping[Ref, Item]) -> Plant:
    """Routes, rules and scenarios follow the new ids and types of these items, which `after` has. Raises EditError.

    An item that is new comes under its own ref.
    """
    renamed = {ref: item.ref for ref, item in changed.items() if ref.id != item.id}
    machines = {ref.id: new.id for ref, new in renamed.items() if ref.kind == "machines"}
    cells = {ref.id: new.id for ref, new in renamed.items() if ref.kind == "cells"}
    stations = before.stations()
    ruled = ruled_names(before)
    steps = machines | _heirs(before, after, changed)
    parties = before.parties() if ruled else {}
    alone = {ref.id: new.id for ref, new in renamed.items() if parties.get(ref.id) == [ref]}
    for name, new_name in (alone | steps).items():
        if name in ruled:
            after = with_party_renamed(after, name, new_name)
    for ref, new in renamed.items():
        if ref.kind != "machines":
            after = with_place_renamed(after, ref, new.id)
    after = with_ends_renamed(after, {ref: new for ref, new in renamed.items() if ref.kind != "machines"})
    refuse([taken_over(before, after, renamed)])
    for ref, item in changed.items():
        if ref.kind == "machines" and stations.get(item.id, [ref.id]) != [ref.id]:
            cause = f"{quote(item.id)} is the type of other machines, and an id would take over their traffic"
            raise ItemError(item.id, "id", cause)
    after = after.with_items(*(m.but(cell=cells[m.cell]) for m in after.machines.values() if m.cell in cells))
    after = _with_steps(after, lambda step: steps.get(step, step)) if steps else after
    return with_machines_renamed(after, machines)


def _heirs(before: Plant, after: Plant, changed: Mapping[Ref, Item]) -> dict[str, str]:
    """What stands for the same machines as each type that is in use and that no machine has any more."""
    old = before.stations()
    new = after.stations()
    heirs = {}
    lost = old.keys() - new.keys() - before.machines.keys()
    for kind in sorted(lost and lost & (before.steps() | ruled_names(before))):
        ids = [changed[Ref("machines", key)].id for key in old[kind]]
        heirs[kind] = ids[0] if len(ids) == 1 else after.machines[ids[0]].type
        if new.get(heirs[kind]) != ids:
            cause = f"routes, flows or rules name the type {quote(kind)}. Keep it for one machine, or change them first"
            raise ItemError(ids[-1], "type", cause)
    return heirs


def with_step_renamed(plant: Plant, old: str, new: str) -> Plant:
    return _with_steps(plant, lambda step: new if step == old else step)


def _with_steps(plant: Plant, becomes: Callable[[str], str]) -> Plant:
    """A step that becomes empty is dropped. The parts and flows that do not change stay the same objects."""
    routes = ((part, tuple(filter(None, map(becomes, part.route)))) for part in plant.parts.values())
    ends = ((flow, becomes(flow.source), becomes(flow.target)) for flow in plant.flows)
    return plant.but(
        parts={part.id: part if route == part.route else part.but(route=route) for part, route in routes},
        flows=tuple(f if (a, b) == (f.source, f.target) else f.but(source=a, target=b) for f, a, b in ends if a and b),
    )
