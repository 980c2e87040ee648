"""Plants for tests: made by hand, and drawn at random."""

import json
from pathlib import Path

import pytest
from hypothesis import strategies as st

from cmlayout_gui import load
from cmlayout_gui.model.edits.scenarios import coloured
from cmlayout_gui.model.records.markup import Note
from cmlayout_gui.storage.project.project_file import plant_from, project_text

ROOT = Path(__file__).parents[1]
CARBIDE = ROOT / "resources" / "examples" / "carbide.json"
CARBIDE_TWO_LEVEL = ROOT / "resources" / "examples" / "carbide-two-level.json"
TABLES = ROOT / "tests" / "tables"
PLANTS = ROOT / "benchmarks" / "plants"


def box(name, length, width, /, x=None, y=None, **more):
    return {"id": name, "length": length, "width": width, **({} if x is None else {"x": x, "y": y}), **more}


def flow(source, target, amount=1, **more):
    return {"from": source, "to": target, "amount": amount, **more}


def project(floor=(20, 10), machines=(), **more):
    floor = {"length": floor[0], "width": floor[1]}
    return {"format": "cmlayout", "version": 1, "floor": floor, "machines": list(machines), **more}


def plant(*arguments, **more):
    return plant_from(project(*arguments, **more)).plant


def public(kind, name):
    path = ROOT.parent / "shared" / "public" / kind / f"{name}.json"
    if not path.exists():
        pytest.skip("the published instances are not beside this checkout")
    return load(path)


def as_json(plant):
    return json.loads(project_text(plant))


def place(item):
    return item.x, item.y, item.rotation


def with_note_and_colour(plant):
    marked = plant.with_markup(Note(id="N", text="Pit", x=1, y=1))
    return coloured(marked, [plant.machines["M1"], *plant.cells.values()], "#aa3300")


def halves(low, high):
    """Halves make edges meet often. The odd values sit on both sides of the tolerance."""
    nudge = st.sampled_from([0] * 8 + [4e-7, -4e-7, 3e-6, 0.137])
    return st.builds(lambda n, extra: n / 2 + extra, st.integers(2 * low, 2 * high), nudge)


@st.composite
def projects(draw, unplaced=True, locks=True):
    """Every feature of the format, on a floor that is small enough for things to collide."""

    def item(name, smallest, largest):
        entry = box(name, draw(halves(smallest, largest)), draw(halves(smallest, largest)))
        if not unplaced or draw(st.integers(0, 9)):
            entry |= {"x": draw(halves(0, 30)), "y": draw(halves(0, 24))}
        entry |= {"rotation": draw(st.sampled_from([0, 0, 90, 180, 270])), "rotatable": draw(st.booleans())}
        return entry | {"locked": locks and draw(st.integers(0, 11)) == 11}

    def zone(name, **more):
        return box(name, draw(halves(1, 4)), draw(halves(1, 4)), draw(halves(0, 30)), draw(halves(0, 24)), **more)

    def rates():
        return {
            key: draw(st.sampled_from([0, 0.1, 1, 2.5])) for key in ("intra_cost", "inter_cost") if draw(st.booleans())
        }

    # The letters are ids in every list and types too, which the format allows.
    cells = [item(name, 6, 11) for name in "ABC"[: draw(st.integers(0, 3))]]
    machines = [item(name, 1, 3) for name in "ABCDEFGH"[: draw(st.integers(0, 8))]]
    for machine in machines:
        machine["clearance"] = draw(st.sampled_from([0, 0, 0.25]))
        if kind := draw(st.sampled_from(["", "", "T", "U", "A"])):
            machine["type"] = kind
        if cell := draw(st.sampled_from([*cells, None])):
            machine["cell"] = cell["id"]
            if "x" in cell and "x" in machine and draw(st.integers(0, 3)):
                machine |= {axis: cell[axis] + draw(halves(-3, 3)) for axis in "xy"}
    lanes = [box("A", 30, 2, 15, 12), box("B", 2, 24, 15, 12), zone("C")]
    document = project(
        (30, 24),
        machines,
        cells=cells,
        aisles=[lane for lane in lanes if draw(st.booleans())],
        obstacles=[
            zone(n, kind=draw(st.sampled_from(["column", "keep_out"]))) for n in "AB"[: draw(st.integers(0, 2))]
        ],
        distance=draw(st.sampled_from(["rectilinear", "euclidean", "squared_euclidean"])),
        objective=draw(st.sampled_from(["direct", "two_level"])),
    )
    if machines:
        steps = st.sampled_from(sorted({m["id"] for m in machines} | {m["type"] for m in machines if "type" in m}))
        document["parts"] = [
            {"id": name, "demand": draw(st.integers(0, 100)), "route": draw(st.lists(steps, max_size=6)), **rates()}
            | draw(st.sampled_from([{}, {"batch": 7}]))
            for name in "PQR"[: draw(st.integers(0, 3))]
        ]
        document["flows"] = [
            flow(draw(steps), draw(steps), draw(halves(1, 9)), **rates()) for _ in range(draw(st.integers(0, 3)))
        ]
    return document


def plants(**options):
    return projects(**options).map(lambda document: plant_from(document).plant)


@st.composite
def workable_projects(draw, unplaced=False):
    """Every feature of version 2. Cells keep apart, as access is not defined while they overlap."""
    document = draw(projects(unplaced=unplaced)) | {"version": 2, "passage": draw(st.sampled_from([0.5, 1, 1, 2]))}
    machines, cells = document["machines"], document["cells"]
    roomy = draw(st.booleans())  # or else hardly any layout would have access everywhere, and a cost of travel

    def some(**choices):
        return {key: draw(st.sampled_from(values)) for key, values in choices.items() if draw(st.integers(0, 2)) == 2}

    for number, cell in enumerate(cells):
        cell |= {"length": min(cell["length"], 10), "width": min(cell["width"], 10)}
        cell |= {"x": 5 + 10 * number, "y": draw(halves(5, 19))} if "x" in cell else {}
        cell |= some(area=[36, 60], max_aspect=[1, 1.5], min_side=[6, 8])
    homes = {cell["id"]: cell for cell in cells if "x" in cell}
    for number, machine in enumerate(machines):
        dx, dy = machine["length"] / 2, machine["width"] / 2
        points = [[0, dy], [dx, 0], [-dx, dy], [0, 0], [0.25, -0.25], [-dx, -dy]]
        machine |= some(pickup=points, dropoff=points, clearance_front=[0, 1], clearance_left=[0.5])
        machine |= some(clearance_back=[0.25], clearance_right=[1])
        if roomy and "x" in machine:
            machine |= {"x": 5 + 10 * (number % 3) + draw(halves(-1, 1)), "y": 5 + 7 * (number // 3)}
            machine["cell"] = cells[number % 3]["id"] if number % 3 < len(cells) else None
        elif (cell := homes.get(machine.get("cell"))) and "x" in machine:
            machine |= {axis: cell[axis] + draw(halves(-4, 4)) for axis in "xy"}
    for obstacle in document["obstacles"]:
        obstacle |= some(kind=["outside"])
    walls = [box("Long", 29, 0.5, draw(halves(14, 16)), 8.5), box("Tall", 0.5, 23, 10, draw(halves(11, 13)))]
    document["obstacles"] += [wall for wall in walls if draw(st.booleans())]
    document["areas"] = [box("Bay", 12, 12, draw(halves(0, 30)), 12), box("B", 4, 4, 8, 8)]
    document["vehicles"] = [{"id": "Truck", "speed": 40, "hourly_cost": 45, "empty_share": 0.5}, {"id": "Hand"}]
    for record in (document, *document.get("parts", ()), *document.get("flows", ())):
        record |= some(intra_vehicle=["Truck", "Hand"], inter_vehicle=["Truck", "Hand"])
    document |= some(default_rate=[0.5], objective=["travel"])
    lists = (document[key] for key in ("machines", "cells", "areas", "obstacles", "aisles"))
    names = st.sampled_from(
        sorted({item.get(key, "Bay") for items in lists for item in items for key in ("id", "type")})
    )
    kinds = st.sampled_from(["apart", "near", "inside", "wall"])
    document["rules"] = [
        {"id": f"R{n}", "kind": draw(kinds), "item": draw(names), "other": draw(names), "distance": draw(halves(1, 8))}
        for n in range(draw(st.integers(0, 4)))
    ]
    return document


def workable_plants(**options):
    return workable_projects(**options).map(lambda document: plant_from(document).plant)


def workable(*arguments, passage=1, **more):
    return plant(*arguments, version=2, passage=passage, **more)
