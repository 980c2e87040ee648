import json

import numpy as np
import pytest

from cmlayout_gui import Unsuitable, check, save, solve
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.cli import main
from cmlayout_gui.model.costs.cost import CostModel, total_text
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from tests.plants import CARBIDE, box, flow, workable

# From the front of A at (3, 3.5), under the pit at y = 1.5, to the front of B at (13, 3.5): 14. Then 4 on to C.
SHOP = workable(
    machines=[box("A", 2, 2, 3, 5), box("B", 2, 2, 13, 5, cell="Bay"), box("C", 2, 2, 17, 5, cell="Bay")],
    cells=[box("Bay", 8, 6, 15, 5)],
    obstacles=[box("Pit", 2, 8, 8, 6)],
    parts=[{"id": "P", "demand": 10, "intra_cost": 0.5, "route": ["A", "B", "C"]}],
    flows=[flow("B", "A", 1)],
    objective="travel",
)
BLOCKED = SHOP.with_items(SHOP.machines["A"].but(y=1.5))


def test_the_total_the_levels_the_moves_and_the_parts_agree():
    model = CostModel(SHOP, Traffic.of(SHOP))
    assert check(SHOP).cost.by_level("travel") == [("Bay", 20), ("Between cells", 154), ("Total (travel)", 174)]
    assert [column.tolist() for column in model.moves(SHOP)] == [[14, 14, 4], [140, 14, 20]]
    assert model.part_costs(SHOP) == {"P": 160}
    assert [column.tolist() for column in model.links("travel")] == [[[1, 2], [2, 1], [2, 3]], [10, 1, 5]]


def test_lengths_and_bands_of_any_moves():
    travel = Travel(SHOP)
    assert travel.lengths_of(np.array([[0, 2], [1, 1], [1, 2]])).tolist() == [18, 0, 4]
    stretches, loads = travel.bands(np.array([0.0, 0.0, 3.0]))
    assert (stretches[:, 2] - stretches[:, 0]) @ loads == 12
    assert travel.bands()[1].max() >= 11


def test_what_is_unplaced_has_no_way_and_the_rest_still_has():
    travel = Travel(SHOP.with_items(SHOP.machines["A"].but(x=None, y=None)))
    assert (travel.access.tolist(), travel.obstructions, travel.total) == ([False, True, True], {}, None)
    assert travel.paths().lengths.tolist() == travel.lengths.tolist() == [np.inf, np.inf, 4]


def test_a_nominal_cart_says_so_and_takes_another_side():
    travel = Travel(BLOCKED.but(passage=None, objective="direct"))
    assert (travel.cart, travel.access.all()) == ("a nominal cart 0.8 m wide", True)
    assert travel.paths().of(0)[0].tolist() == [3, 2.9]


def test_without_access_travel_is_unknown_and_all_say_why(tmp_path, capsys):
    why = "unknown while the cart cannot reach 1 machine"
    assert total_text(check(BLOCKED).cost, BLOCKED.objective, Pricing.of(BLOCKED)) == why
    assert f"{why} in the layout before" in Comparison.of(BLOCKED, SHOP).summary()
    save(BLOCKED, blocked := tmp_path / "blocked.json")
    save(SHOP, shop := tmp_path / "shop.json")
    assert main(["check", str(blocked)]) == 1
    assert why in capsys.readouterr().out
    assert main(["compare", str(blocked), str(shop), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["before"]["cost"]["travel"], found["after"]["cost"]["travel"], found["saving"]) == (None, 174, None)


def test_every_export_and_the_report_cope_with_an_unknown_cost(qapp, tmp_path, capsys):
    save(BLOCKED, blocked := tmp_path / "blocked.json")
    save(SHOP, shop := tmp_path / "shop.json")
    for suffix in ("png", "pdf", "xlsx", "dxf"):
        assert main(["export", str(blocked), "-o", str(tmp_path / f"plan.{suffix}")]) == 0
    assert main(["compare", str(blocked), str(shop), "-o", str(tmp_path / "report.pdf")]) == 2
    assert "while the cart cannot reach 1 machine in the layout before" in capsys.readouterr().err
    assert main(["compare", str(shop), str(shop), "-o", str(tmp_path / "report.pdf")]) == 0


def test_a_layout_before_without_a_passage_is_travelled_by_the_same_cart():
    comparison = Comparison.of(SHOP.but(passage=None, objective="direct"), SHOP)
    assert comparison.totals == (174, 174)
    assert comparison.cautions()[0].startswith("The layout before has no passage")


def test_travel_cannot_be_minimised_without_a_passage(carbide, tmp_path, capsys):
    assert main(["solve", str(CARBIDE), "-o", str(tmp_path / "out.json"), "--objective", "travel"]) == 2
    assert "needs a passage" in capsys.readouterr().err
    with pytest.raises(Unsuitable, match="needs a passage"):
        solve(carbide.but(objective="travel"))
