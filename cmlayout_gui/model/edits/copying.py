"""Copies of items, within a plant or from one to another, and the return of those that were cut."""

import itertools
import re
from collections.abc import Mapping, Sequence

from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.editing import free_id
from cmlayout_gui.model.edits.following import ruled_names
from cmlayout_gui.model.edits.scenarios import remembered_names, with_machines_renamed
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Point, tidy
from cmlayout_gui.model.markup import changing, ties
from cmlayout_gui.model.plant import KINDS, Item, Machine, Plant, Ref, Zone
from cmlayout_gui.model.records.markup import MarkupRef


def extract(plant: Plant, refs: Sequence[Ref], markup: Sequence[MarkupRef] = ()) -> Plant:
    """These items and the machines of these cells, with the rules that speak only of them, as a plant of their own."""
    cells = {ref.id for ref in refs if ref.kind == "cells"}
    items = [*map(plant.item, refs), *(machine for machine in plant.machines.values() if machine.cell in cells)]
    items = [item.but(cell="") if isinstance(item, Machine) and item.cell not in cells else item for item in items]
    piece = Plant(floor=plant.floor, units=plant.units).with_items(*items)
    piece = changing.extract(plant, markup, piece)
    within = {name for name, named in plant.parties().items() if all(map(piece.has, named))}
    return piece.but(rules={key: rule for key, rule in plant.rules.items() if within >= {*rule.parties.values()}})


def insert(plant: Plant, piece: Plant, shift: Point) -> tuple[Plant, list[Ref | MarkupRef]]:
    """Add a piece's items, unlocked and under free ids. A machine shares the traffic of its type.

    Returns what is new, without the machines that came in a cell. Raises EditError.
    """
    piece = convert_units(piece, plant.units)
    plant = _with_types_routed(plant, piece)
    # Rules look a name up in all lists, so a copy must neither take over a rule nor lose its own.
    ruled = ruled_names(plant) | (ruled_names(piece) & plant.parties().keys())
    taken = {kind: ruled.union(plant.stations() if kind == "machines" else plant.of_kind(kind)) for kind in KINDS}
    taken["machines"] |= remembered_names(plant) - piece.machines.keys()
    names: dict[Ref, str] = {}
    copies: list[Item] = []
    for item in piece.items():
        names[item.ref] = name = _next_id(item.id, taken[item.list_name])
        taken[item.list_name].add(name)
        copy = item.but(id=name, locked=False)
        if item.placed:
            x, y = placing.centre(item)
            copy = copy.but(x=tidy(x + shift[0]), y=tidy(y + shift[1]))
        if isinstance(item, Machine):
            under = placing.cell_at(plant, placing.centre(copy)) if copy.placed else ""
            copy = copy.but(cell=names.get(Ref("cells", item.cell), under))
        copies.append(copy)
    carried = {machine.ref for machine in piece.machines.values() if machine.cell}
    plant = _with_rules_of(piece, names, plant.with_items(*copies))
    renamed = {ref: Ref(ref.kind, name) for ref, name in names.items()}
    plant, markup = changing.insert(plant, piece, shift, renamed)
    return plant, [*(new for ref, new in renamed.items() if ref not in carried), *markup]


def off_the_floor(plant: Plant, before: Plant, refs: Sequence[Ref]) -> list[Ref]:
    """Those that are unplaced now, or gone if they are zones, which cannot be unplaced."""
    return [
        ref for ref in refs if (not plant.item(ref).placed if plant.has(ref) else isinstance(before.item(ref), Zone))
    ]


def put_back(plant: Plant, before: Plant, refs: Sequence[Ref]) -> tuple[Plant, list[Ref]]:
    """Items that were cut stand where they stood before. Zones get back their rules and the ends of dimensions."""
    names: dict[Ref, str] = {}
    for old in placing.with_contents(before, refs):
        if isinstance(old, Zone):
            names[old.ref] = _next_id(old.id, set(plant.of_kind(old.list_name)))
            plant = plant.with_items(old.but(id=names[old.ref]))
        elif off_the_floor(plant, before, [old.ref]):
            names[old.ref] = old.id
            plant = plant.with_items(plant.item(old.ref).but(x=old.x, y=old.y))
    zones = {ref: Ref(ref.kind, name) for ref, name in names.items() if isinstance(before.item(ref), Zone)}
    meant = before.parties()
    known = plant.parties()
    rules = dict(plant.rules)
    for rule in before.rules.values():
        renamed = {key: zones[meant[name][0]].id for key, name in rule.parties.items() if meant[name][0] in zones}
        if not renamed:
            continue
        copy = rule.but(**renamed)
        if all(party in known for party in copy.parties.values()):
            name = _next_id(copy.id, set(rules))
            rules[name] = copy.but(id=name)
    tied = (line for line in before.dimensions.values() if any(end.item in zones for end in line.ends.values()))
    lines = ties.with_ends_renamed(before.but(dimensions={line.id: line for line in tied}), zones).dimensions
    plant = plant.but(rules=rules).with_markup(*(line for line in lines.values() if plant.has(line.ref)))
    return plant, [Ref(ref.kind, names[ref]) for ref in refs if ref in names]


def _with_rules_of(piece: Plant, names: Mapping[Ref, str], plant: Plant) -> Plant:
    """Give the copies the rules of their originals, unless the plant has the same rule, such as one on types."""
    parties = piece.parties()
    rules = dict(plant.rules)
    types = piece.stations().keys() - piece.machines.keys()
    for rule in piece.rules.values():
        copy = rule.but(**{key: n if n in types else names[parties[n][0]] for key, n in rule.parties.items()})
        if not any(copy.but(id=key) == other for key, other in rules.items()):
            name = _next_id(copy.id, set(rules))
            rules[name] = copy.but(id=name)
    return plant.but(rules=rules)


def _next_id(name: str, taken: set[str]) -> str:
    if name not in taken:
        return name
    numbered = re.fullmatch(r"(.*\D)([1-9]\d{0,8})", name)
    stem, number = (numbered[1], int(numbered[2])) if numbered else (f"{name}-", 1)
    candidates = (f"{stem}{n}" for n in itertools.count(number + 1))
    return next(candidate for candidate in candidates if candidate not in taken)


def _with_types_routed(plant: Plant, piece: Plant) -> Plant:
    """A machine whose id is its type would keep all the traffic, so it becomes the first copy: Saw becomes Saw-1."""
    types = {machine.type for machine in piece.machines.values()}
    taken = set(plant.stations())
    names = {m.id: free_id(f"{m.id}-", taken) for m in plant.machines.values() if m.id == m.type and m.id in types}
    machines = (m.but(id=names[m.id]) if m.id in names else m for m in plant.machines.values())
    return with_machines_renamed(plant.but(machines={machine.id: machine for machine in machines}), names)
