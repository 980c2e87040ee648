import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui.model.text.short_names import ShortNames


@pytest.mark.parametrize(
    ("names", "shortest"),
    [
        (["WORKCENTRE-1", "WORKCENTRE-11", "WORKCENTRE-2"], ["W…1", "W…11", "W…2"]),
        (["Line-07-washer", "Line-08-washer"], ["L…07…", "L…08…"]),
        (["Lathe North 1", "Lathe South 1"], ["L…N…1", "L…S…1"]),
        (["Receiving", "Shipping"], ["Rec…", "Shi…"]),
        (["Dre\u0301hbank", "Presse"], ["Dre\u0301…", "Pre…"]),
        (["立式加工中心一号机床", "立式加工中心二号机床"], ["立…一…", "立…二…"]),
    ],
)
def test_the_shortest_form_keeps_what_differs(names, shortest):
    assert [list(ShortNames(names).of(name))[-1] for name in names] == shortest


@given(
    st.lists(st.text("ab -12", min_size=1, max_size=9), min_size=2, max_size=6, unique=True), st.text("ab ", max_size=8)
)
def test_no_two_names_share_a_form(endings, start):
    names = [start + ending for ending in endings]
    forms = [form for name in names for form in {name, *ShortNames(names).of(name)}]
    assert len(forms) == len(set(forms))
