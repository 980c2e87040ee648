"""The peer: a whole plant as one OR-Tools CP-SAT model. Reads a problem as JSON, and prints each better layout.

It runs as a script of its own, because OR-Tools and highspy cannot share a process.
"""

import json
import math
import sys
import time
from typing import Any

from ortools.sat.python import cp_model

_WORKERS = 8  # fewer leave out parts of its portfolio, whatever the number of cores


def grid(problem: dict[str, Any]) -> float:
    """The coarsest step that loses no layout worth having: centres may line up unless the floor is full."""
    lengths = [v for row in (problem["floor"], *problem["size"], *problem["zones"]) for v in row]
    for size, centre, locked in zip(problem["size"], problem["xy"], problem["locked"], strict=True):
        lengths += [centre[k] - size[k] / 2 for k in (0, 1) if locked]
    step = math.gcd(*(round(1000 * length) for length in lengths)) / 1000
    full = math.isclose(sum(map(math.prod, problem["size"])), math.prod(problem["floor"]))
    return step if full else step / 2


def main() -> None:
    problem = json.load(sys.stdin)
    model = cp_model.CpModel()
    step = grid(problem)
    parents = problem["parent"]
    floor = [round(side / step) for side in problem["floor"]]
    sizes = [[round(side / step) for side in size] for size in problem["size"]]
    turns = []
    boxes = []
    for item, size in enumerate(sizes):
        turning = problem["rotatable"][item] and size[0] != size[1]
        turns.append(turn := model.new_bool_var("") if turning else 0)
        turned = turning and problem["turned"][item]
        if turning:
            model.add_hint(turn, turned)
        box = []
        for k in (0, 1):
            corner = round(problem["xy"][item][k] / step - size[k ^ turned] / 2)
            low = model.new_int_var(0, floor[k], "")
            high = model.new_int_var(0, floor[k], "")
            box.append(model.new_interval_var(low, size[k] + (size[1 - k] - size[k]) * turn, high, ""))
            model.add_hint(low, corner)
            if problem["locked"][item]:
                model.add(low == corner)
        boxes.append(box)

    def keep_apart(rectangles: list[Any]) -> None:
        model.add_no_overlap_2d([box[0] for box in rectangles], [box[1] for box in rectangles])

    for room in set(parents):
        keep_apart([box for box, parent in zip(boxes, parents, strict=True) if parent == room])
    for box, parent in zip(boxes, parents, strict=True):
        for k in (0, 1) if parent >= 0 else ():
            model.add(box[k].start_expr() >= boxes[parent][k].start_expr())
            model.add(box[k].end_expr() <= boxes[parent][k].end_expr())
    for zone, is_column in zip(problem["zones"], problem["is_column"], strict=True):
        edges = [round(edge / step) for edge in zone]
        fixed = [model.new_fixed_size_interval_var(edges[k], edges[k + 2] - edges[k], "") for k in (0, 1)]
        barred = [not cell for cell in problem["is_cell"]] if is_column else [parent < 0 for parent in parents]
        keep_apart([fixed, *(box for box, shuns in zip(boxes, barred, strict=True) if shuns)])

    doubled = [[side.start_expr() + side.end_expr() for side in box] for box in boxes]
    terms = []
    for (a, b), weight in zip(problem["ends"], problem["weight"], strict=True):
        spans = [model.new_int_var(0, 2 * side, "") for side in floor]
        for k, span in enumerate(spans):
            model.add(span >= doubled[a][k] - doubled[b][k])
            model.add(span >= doubled[b][k] - doubled[a][k])
        if parents[a] == parents[b]:
            model.add(sum(spans) >= min(sizes[a]) + min(sizes[b]))
        terms.append(weight * sum(spans))
    model.minimize(sum(terms))

    class Printer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            xy = [[self.value(value) * step / 2 for value in centre] for centre in doubled]
            turned = [bool(self.value(turn)) for turn in turns]
            print(json.dumps({"seconds": time.monotonic() - began, "xy": xy, "turned": turned}))

    solver = cp_model.CpSolver()
    began = time.monotonic()
    solver.parameters.max_time_in_seconds = problem["seconds"]
    solver.parameters.num_workers = _WORKERS
    print(json.dumps({"proven": solver.solve(model, Printer()) == cp_model.OPTIMAL}))


if __name__ == "__main__":
    main()
