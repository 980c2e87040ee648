import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, check, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.start.presolve.proofs import presolve
from tests.plants import box, workable

A, B, C = (box(name, 2, 2) for name in "ABC")
WEST, EAST, MIDDLE = box("West", 4, 10, 2, 5), box("East", 4, 10, 18, 5), box("Middle", 4, 4, 10, 5)
AISLE = box("Main", 2, 10, 19, 5)


def rules(*texts):
    """Each is a kind, an item, an other and a distance."""
    parts = [[*text.split(), "0"][:4] for text in texts]
    return [
        {"id": f"R{n}", "kind": kind, "item": item, "distance": float(far)} | ({} if other == "-" else {"other": other})
        for n, (kind, item, other, far) in enumerate(parts, 1)
    ]


def locked(name, x, y, **more):
    return box(name, 2, 2, x, y, locked=True, **more)


def refuted(subject):
    try:
        presolve(Optimisation(subject, Settings()).problem)
    except CannotFit as failure:
        return str(failure)
    return None


def typed(*machines):
    return [machine | {"type": "T"} for machine in machines]


@pytest.mark.parametrize(
    ("machines", "texts", "more", "words"),
    [
        ([A, B], ["apart A B 5", "near B A 3"], {}, ['"R1" and "R2" contradict', "at most 3 m apart"]),
        ([A, *typed(B, C)], ["near A T 3", "apart T A 5"], {}, ['"R1" and "R2"', "within 3 m of B or C"]),
        ([A, B, C], ["near A C 1", "near B C 1", "apart A B 6"], {}, ['"R3", "R1" and "R2"', "through C", "4.828 m"]),
        ([A, B], ["apart A B 18"], {}, ["at most 16.76 m", "asks for 18 m"]),
        ([m | {"cell": "K"} for m in (A, B)], ["apart A B 4"], {"cells": [box("K", 7, 4)]}, ["in K", "at most 3 m"]),
        ([A | {"cell": "K"}, B], ["apart K B 4", "near A B 1"], {"cells": [box("K", 7, 4)]}, ["through A", "1 m"]),
        ([A, B], ["inside A West", "inside B West", "apart A B 7"], {}, ['"R3", "R1" and "R2"', "at most 5 m"]),
        ([A | {"clearance": 1}, B | {"clearance": 0.5}], ["near A B 1"], {}, ["clearances keep A at least 1.5 m"]),
        ([A, B], ["inside A West", "inside B East", "near A B 5"], {}, ['"R3", "R1" and "R2"', "at least 12 m"]),
        ([box("A", 5, 2)], ["inside A West"], {}, ["A is 5 × 2 m, and may not turn", "enlarge West"]),
        (typed(*(box(n, 3, 2) for n in "ABC")), ["inside T Middle"], {}, ["need 18 m², and Middle has 16 m²"]),
        ([A], ["inside A West", "inside A East"], {}, ['"R1" and "R2" contradict']),
        ([A], ["inside A Main"], {"aisles": [AISLE]}, ["may not overlap Main"]),
        ([A], ["inside A K"], {"cells": [box("K", 7, 4)]}, ["make A a machine of that cell"]),
        ([A], ["near A A 3"], {}, ["does not count for itself"]),
        ([A], ["inside A Middle", "wall A - 1"], {}, ['"R2" and "R1"', "at least 3 m from a wall"]),
        ([A | {"clearance": 1}], ["wall A - 0.5"], {}, ["its clearance keeps A at least 1 m"]),
        ([locked("A", 5, 5), locked("B", 9, 5)], ["apart A B 3"], {}, ["while A and B are locked", "are 2 m apart"]),
        ([locked("A", 9, 5)], ["inside A West"], {}, ["while A is locked", "unlock A"]),
        ([A], [], {"passage": 11}, ["The passage is 11 m and the floor is 20 × 10 m"]),
        ([box("A", 2, 9.5)], [], {}, ["need 2 × 10.5 m", "let it turn"]),
        ([locked("A", 5, 1)], [], {}, ["A is locked", "the wall is in the way"]),
        ([locked("A", 5, 5), locked("B", 5, 2.5)], [], {}, ["A is locked", "B is in the way"]),
        ([locked("A", 5, 5)], [], {"aisles": [AISLE], "obstacles": [box("Pit", 1, 9, 9, 5)]}, ["an aisle, past Pit"]),
        ([A], [], {"aisles": [box("Main", 20, 0.4, 10, 0.2)]}, ["no room on any aisle"]),
        ([A | {"cell": "K"}], [], {"cells": [box("K", 20, 9.8)]}, ["K covers all of the floor"]),
    ],
)
def test_it_names_what_clashes(machines, texts, more, words):
    message = refuted(workable(machines=machines, rules=rules(*texts), areas=[WEST, EAST, MIDDLE], **more))
    assert [word for word in words if word not in (message or "")] == [], message


@pytest.mark.parametrize("method", ["anneal", "classic", "radial", "exact"])
def test_every_method_refuses_in_the_plants_unit(method):
    with pytest.raises(CannotFit, match=r"^No layout can be valid\. .*asks for 30 ft"):
        solve(workable(machines=[A, B], rules=rules("apart A B 30"), units="ft"), method=method)


@st.composite
def laid_out(draw):
    """Machines at the edges and the middles of their own plots, so that bounds are often met exactly."""
    plots = draw(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 1)), min_size=1, max_size=5, unique=True))
    machines, cells, areas, sides = [], [], [], ("left", "front", "right", "back")

    def free():
        return {"locked": draw(st.integers(0, 3)) == 0, "rotatable": draw(st.booleans())}

    if draw(st.booleans()):
        cells.append(box("K", 8, 16, 4, 8, **free()))
    for n, (column, row) in enumerate(plots):
        machine = box(f"M{n}", draw(st.integers(1, 4)), draw(st.integers(1, 4)), 0, 0, **free())
        machine |= {f"clearance_{side}": draw(st.sampled_from([0, 0.5, 1.5])) for side in sides}
        machine |= {"rotation": 90 * draw(st.integers(0, 3)), "type": draw(st.sampled_from("TU"))}
        machine |= draw(st.sampled_from([{}, {}, {"pickup": [machine["length"] / 2, 0]}]))
        machine |= {"cell": "K"} if cells and column == 0 else {}
        foot = workable(machines=[machine | {"cell": None}]).machines[machine["id"]].footprint
        for axis, plot, low, high in (("x", column, foot.left, foot.right), ("y", row, foot.bottom, foot.top)):
            machine[axis] = 8 * plot + draw(st.sampled_from([-low, 4, 4, 8 - high]))
        machines.append(machine)
        turned = machine["rotation"] % 180
        extent = (machine["length"], machine["width"])[:: -1 if turned else 1]
        grown = draw(st.sampled_from([0, 0, 9]))
        areas.append(box(f"P{n}", extent[0] + grown, extent[1] + grown, machine["x"], machine["y"]))
    more = {"cells": cells, "areas": areas, "passage": draw(st.sampled_from([None, 0.5, 1]))}
    if draw(st.booleans()):
        more |= {"aisles": [box("Main", 26, 1, 13, 16.5)], "obstacles": [box("Yard", 2, 9, 25, 4.5, kind="outside")]}
    return (26, 17) if "aisles" in more else (24, 16), machines, more


@settings(max_examples=50)
@given(laid_out(), st.data())
def test_a_plant_that_has_a_valid_layout_is_never_refuted(drawn, data):
    """Its rules are as tight as that layout allows."""
    floor, machines, more = drawn
    bare = workable(floor, machines, **more)
    assume(check(bare).valid)
    names, kept = st.sampled_from(sorted(bare.parties())), []
    for n in range(12):
        kind = data.draw(st.sampled_from(["apart", "apart", "near", "near", "inside", "wall"]))
        rule = {"id": f"R{n}", "kind": kind, "item": data.draw(names), "other": data.draw(names)}
        rule["distance"] = 100 if kind == "apart" else 0
        if kind == "inside" and rule["item"].startswith("M") and rule["item"] != "Main":
            rule["other"] = rule["item"].replace("M", "P")
        missing = max((v.missing for v in check(workable(floor, machines, rules=[rule], **more)).violations), default=0)
        if missing == 0 or (kind != "inside" and missing < 1000):
            kept.append(rule | {"distance": 100 - missing if kind == "apart" else missing})
    subject = workable(floor, machines, rules=kept, **more)
    assert check(subject).valid
    assert refuted(subject) is None
    turn = data.draw(st.integers(0, 3))
    lifted = (item for item in (*subject.cells.values(), *subject.machines.values()) if not item.locked)
    elsewhere = (i.but(x=None, y=None, rotation=90 * turn if i.rotatable else i.rotation) for i in lifted)
    assert refuted(subject.with_items(*elsewhere)) is None
