from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, plant

PLANT = plant(
    cells=[box("C", 5, 5)],
    machines=[box("A", 1, 1, cell="C"), box("B", 1, 1, cell="C"), box("L", 1, 1)],
    flows=[flow("A", "B", 4), flow("B", "A", 1), flow("A", "L", 10), flow("B", "L", 20)],
)


def listed(arrows):
    return [(arrow.source.id, arrow.target.id, arrow.trips, arrow.two_way) for arrow in arrows]


def test_moves_that_leave_a_cell_are_bundled_and_opposite_moves_share_an_arrow():
    graph = FlowGraph(PLANT, Traffic.of(PLANT))
    assert listed(graph.arrows("cells")) == [("C", "L", 30, False), ("A", "B", 5, True)]
    assert listed(graph.arrows("machines")) == [("B", "L", 20, False), ("A", "L", 10, False), ("A", "B", 5, True)]
    assert listed(graph.arrows_at([Ref("machines", "L")])) == [("B", "L", 20, False), ("A", "L", 10, False)]
