from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, plant

PLANT = plant(
    cells=[box("C", 5, 5)],
    machines=[box("A", 1, 1, cell="C"), box("B", 1, 1, cell="C"), box("L", 1, 1)],
    flows=[flow("A", "B", 4), flow("B", "A", 1), flow("A", "L", 10), flow("B", "L", 20)],
)
EVERYTHING = [item.ref for item in PLANT.items()]


def listed(arrows):
    return [(arrow.source.id, arrow.target.id, arrow.trips, arrow.two_way) for arrow in arrows]


def test_moves_that_leave_a_cell_are_bundled_and_opposite_moves_share_an_arrow():
    graph = FlowGraph(PLANT, Traffic.of(PLANT))
    assert listed(graph.sight("cells", EVERYTHING, far=False).arrows) == [("C", "L", 30, False), ("A", "B", 5, True)]
    assert listed(graph.arrows()) == [("B", "L", 20, False), ("A", "L", 10, False), ("A", "B", 5, True)]
    assert listed(graph.arrows_at([Ref("machines", "L")])) == [("B", "L", 20, False), ("A", "L", 10, False)]


def test_each_view_has_its_own_arrows_and_says_what_they_carry():
    graph = FlowGraph(PLANT, Traffic.of(PLANT))
    assert graph.sight("cells", EVERYTHING, far=False).remark == ""
    far = graph.sight("cells", EVERYTHING, far=True)
    assert listed(far.arrows) == [("C", "L", 30, False)]
    assert far.remark == "Drawn: 1 flow, with 86% of all trips and 100% of those between cells."
    close = graph.sight("cells", [Ref("machines", "B"), Ref("machines", "L")], far=False)
    assert (listed(close.arrows), close.remark) == ([("B", "L", 20, False)], "Drawn: 1 flow, with 57% of all trips.")


def test_a_dock_that_serves_every_cell_leaves_arrows_for_the_flows_between_them():
    machines = [box("Dock", 1, 1), *(box(f"M{n}", 1, 1, cell=f"C{n}") for n in range(30))]
    flows = [*(flow("Dock", f"M{n}", 100 + n) for n in range(30)), flow("M0", "M1", 50)]
    subject = plant(cells=[box(f"C{n}", 5, 5) for n in range(30)], machines=machines, flows=flows)
    sight = FlowGraph(subject, Traffic.of(subject)).sight("cells", [item.ref for item in subject.items()], far=True)
    assert [arrow.trips for arrow in sight.arrows] == [129, 128, 127, 126, 125, 50]
