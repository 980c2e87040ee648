"""Plants that have a valid layout by construction: machines in bays along lanes, with rules that this layout keeps."""

import math

import numpy as np

from cmlayout_gui import check
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import box, flow, project

BAY = 7


def shop(seed, columns=3, rows=2, cells=False, objective="travel", locks=0.15, rules=3):
    """With `cells`, each column of bays is one. The layout is valid, and wasteful."""
    rng = np.random.default_rng(seed)
    machines = []
    for number in range(columns * rows):
        column, row = divmod(number, rows)
        length, width = (float(side) / 2 for side in rng.integers(2, 7, 2))
        machine = box(f"M{number}", length, width, BAY * (column + 0.5), 2 + BAY * (row + 0.5), clearance=0.2)
        machine |= {
            "rotation": int(90 * rng.integers(4)),
            "clearance_front": 0.9,
            "rotatable": bool(rng.random() < 0.8),
        }
        if rng.random() < 0.3:
            machine |= {"dropoff": [-length / 2, 0], "pickup": [length / 2, 0]}
        machines.append(machine | {"locked": bool(rng.random() < locks)} | ({"cell": f"C{column}"} if cells else {}))
    pairs = {tuple(rng.choice(len(machines), 2, replace=False)) for _ in range(2 * len(machines))}
    size = (BAY * columns + 2, BAY * rows + 4)
    document = project(
        size,
        machines,
        version=2,
        passage=1.2,
        objective=objective,
        aisles=[box("Main", size[0], 2, size[0] / 2, 1)],
        obstacles=[box("Column", 0.4, 0.4, BAY + 0.3, 2 + BAY, kind="column")],
        areas=[box("Bay", BAY, BAY, BAY / 2, 2 + BAY / 2)],
        cells=[box(f"C{c}", BAY, BAY * rows, BAY * (c + 0.5), 2 + BAY * rows / 2) for c in range(columns * cells)],
        flows=[flow(f"M{a}", f"M{b}", int(rng.integers(1, 50))) for a, b in sorted(pairs)],
    )
    bodies = {machine.id: machine.body for machine in plant_from(document).plant.machines.values()}
    document["rules"] = []
    for number, kind in enumerate(rng.permutation(["apart", "near", "inside", "wall"])[:rules].tolist()):
        item, other = rng.choice(list(bodies), 2, replace=False).tolist()
        a, b = bodies[item], bodies[other]
        gap = math.hypot(max(0, a[0] - b[2], b[0] - a[2]), max(0, a[1] - b[3], b[1] - a[3]))
        rule = {
            "apart": {"other": other, "distance": math.floor(gap)},
            "near": {"other": other, "distance": math.ceil(gap)},
            "inside": {"item": "M0", "other": "Bay"},
            "wall": {"distance": math.ceil(min(a[0], a[1], size[0] - a[2], size[1] - a[3]))},
        }[kind]
        document["rules"].append({"id": f"Rule {number}", "kind": kind, "item": item} | rule)
    built = plant_from(document).plant
    assert check(built).valid
    return built
