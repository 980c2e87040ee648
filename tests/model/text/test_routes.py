import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui.model.text.routes import parse_route, route_text


@given(st.lists(st.text('ab >-"→,;', min_size=1, max_size=5), max_size=4))
def test_any_route_survives_being_shown_and_typed(route):
    assert parse_route(route_text(route), set(route)) == tuple(route)


@pytest.mark.parametrize("typed", ["A>B>Big saw", " A -> B → Big saw >", "A, B; Big saw", "A B > Big saw"])
def test_routes_as_people_type_them(typed):
    assert parse_route(typed, {"A", "B", "Big saw"}) == ("A", "B", "Big saw")
