import pytest
from hypothesis import given

from cmlayout_gui import check
from cmlayout_gui.analysis.insights import Insights
from tests.plants import plants


@given(plants(unplaced=False))
def test_insights_add_up_and_a_part_costs_what_a_plant_with_it_alone_does(subject):
    def total(**changes):
        return check(subject.but(**changes)).cost.total(subject.objective)

    insights = Insights.of(subject)
    alone = {key: total(flows=(), parts={key: part}) for key, part in subject.parts.items()}
    assert insights.part_costs == pytest.approx(alone)
    assert insights.moves.cost.sum() == pytest.approx(total())
    assert sum(insights.floor_use.values()) == pytest.approx(30 * 24)
