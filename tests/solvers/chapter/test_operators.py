"""The chapter's operators, each on a case that can be followed on paper."""

import math

import numpy as np
import pytest

from solvers.chapter.classic import derived_temperature, doubled
from solvers.chapter.kernels.metropolis import accepts, shift_into
from solvers.chapter.kernels.operators import free_zone_area, pick_swap_partner, try_move, try_swap, vector_to_contact
from solvers.chapter.kernels.rays import place_on_rays, point_on_ray
from solvers.chapter.kernels.separate import separate
from solvers.start.kernels.links import OUTSIDE, Links, cost_change, total_cost
from solvers.start.kernels.room import Room


def scene(*items, size=(40, 20), zones=(), fixed=()):
    """Items are (x, y, length, width), and zones (left, bottom, right, top)."""
    items, bounds, no = np.array(items, float), np.array([0, 0, *size], float), np.zeros(len(items), bool)
    zones, held = np.array(zones, float).reshape(-1, 4), np.isin(np.arange(len(items)), fixed)
    room = Room(bounds, np.tile(bounds, (len(items), 1)), held, no, no, zones, np.zeros(len(zones), bool))
    return room, items[:, :2].copy(), items[:, 2:] / 2


def repaired(*items, **options):
    room, xy, half = scene(*items, **options)
    order = np.flatnonzero(~room.fixed)
    unchecked = np.arange(len(xy)) == order[-1]
    return xy.tolist() if separate(room, xy, half, order, unchecked, 50) else None


class TestRadial:
    def test_the_reach_is_the_ray_less_the_diagonal(self):
        room, _, half = scene((0, 0, 3, 4))
        assert point_on_ray(room.bounds, half, 0, 0.0, 1.0) == pytest.approx((20 + 15, 10))
        assert point_on_ray(room.bounds, half, 0, math.pi / 2, 0.5) == pytest.approx((20, 10 + 2.5))
        reach = (10 * math.sqrt(2) - 5) / math.sqrt(2)
        assert point_on_ray(room.bounds, half, 0, math.pi / 4, 1.0) == pytest.approx((20 + reach, 10 + reach))

    def test_an_item_longer_than_its_ray_starts_at_the_centre(self):
        room, _, half = scene((0, 0, 12, 9))
        assert point_on_ray(room.bounds, half, 0, math.pi / 2, 1.0) == pytest.approx((20, 10))

    def test_the_kth_of_m_items_goes_on_the_ray_at_k_mths_of_a_circle(self):
        room, xy, half = scene(*[(math.nan, math.nan, 0.01, 0.01)] * 4)
        assert place_on_rays(room, xy, half, np.array([2, 0, 3, 1]), 0, 4, np.zeros(4, bool), np.random.default_rng(1))
        assert np.sign((xy - [20, 10]).round(9))[[2, 0, 3, 1]].tolist() == [[0, 1], [-1, 0], [0, -1], [1, 0]]

    def test_the_newcomer_moves_along_the_smaller_overlap(self):
        assert repaired((5, 5, 4, 4), (8, 6, 4, 4)) == [[5, 5], [9, 6]]

    def test_the_other_moves_if_a_wall_is_in_the_way(self):
        assert repaired((5, 5, 4, 4), (2, 6, 4, 4)) == [[6, 5], [2, 6]]

    def test_both_move_if_neither_has_room(self):
        assert repaired((2.5, 2, 4, 4), (5.5, 2, 4, 4), size=(8, 4)) == [[2, 2], [6, 2]]

    def test_the_other_moves_to_keep_the_newcomer_in_its_quadrant(self):
        assert repaired((15, 5, 4, 4), (18, 5, 4, 4)) == [[14, 5], [18, 5]]

    def test_a_locked_item_never_gives_way(self):
        assert repaired((15, 5, 4, 4), (18, 5, 4, 4), fixed=[0]) == [[15, 5], [19, 5]]

    def test_a_push_is_checked_again(self):
        assert repaired((10, 5, 4, 4), (5.5, 5, 4, 4), (2, 5, 4, 4)) == [[10, 5], [6, 5], [2, 5]]

    def test_an_item_steps_off_an_aisle_on_the_side_that_has_room(self):
        assert repaired((10, 3, 4, 4), zones=[(0, 3, 40, 5)]) == [[10, 7]]

    def test_a_repair_that_cycles_gives_up(self):
        assert repaired((2, 2, 4, 4), (6, 2, 4, 4), (4.5, 2, 4, 4), size=(10, 4)) is None


class TestMove:
    def test_slides_a_share_of_the_way_to_contact(self):
        room, xy, half = scene((5, 5, 2, 2), (15, 5, 2, 2), (35, 5, 2, 2))
        assert try_move(room, xy, half, 0, 0.25)
        assert xy[0].tolist() == [7, 5]

    def test_contact_is_true_for_oblong_items(self):
        # At less than 45°, the chapter's case split would close the gap along x, which is none.
        _, xy, half = scene((10, 5, 16, 2), (20, 10, 16, 2))
        assert vector_to_contact(xy, half, 0) == pytest.approx((6, 3))

    def test_passes_over_a_neighbour_that_it_touches(self):
        _, xy, half = scene((5, 5, 2, 2), (3, 5, 2, 2), (5, 15, 2, 2))
        assert vector_to_contact(xy, half, 0) == (0, 8)

    def test_is_rejected_onto_a_third_item(self):
        room, xy, half = scene((5, 5, 2, 2), (7, 5, 2, 2), (15, 5, 2, 2))
        assert not try_move(room, xy, half, 0, 0.25)

    @pytest.mark.parametrize(
        ("start", "neighbour", "aisle", "expected"),
        [
            ((5, 3), (12, 17), (0, 9, 40, 11), (7.5, 8)),
            ((12, 17), (5, 3), (0, 9, 40, 11), (9.5, 12)),
            ((3, 5), (17, 12), (9, 0, 11, 20), (8, 7.5)),
            ((17, 12), (3, 5), (9, 0, 11, 20), (12, 9.5)),
        ],
    )
    def test_ending_on_an_aisle_is_drawn_back_along_its_own_line(self, start, neighbour, aisle, expected):
        room, xy, half = scene((*start, 2, 2), (*neighbour, 2, 2), zones=[aisle])
        assert try_move(room, xy, half, 0, 0.6)
        assert xy[0].tolist() == pytest.approx(expected)

    def test_may_cross_an_aisle(self):
        room, xy, half = scene((5, 3, 2, 2), (5, 17, 2, 2), zones=[(0, 9, 40, 11)])
        assert try_move(room, xy, half, 0, 1.0)
        assert xy[0].tolist() == [5, 15]


class TestSwap:
    def test_the_free_zone_grows_by_the_slide_on_each_axis(self):
        room, xy, half = scene((10, 10, 2, 2), (16, 13, 2, 2))
        assert free_zone_area(room.bounds, xy, half, 0) == pytest.approx((2 + 2 * 4) * (2 + 2 * 2))

    def test_the_free_zone_ends_at_the_wall(self):
        room, xy, half = scene((2, 10, 2, 2), (8, 13, 2, 2))
        assert free_zone_area(room.bounds, xy, half, 0) == pytest.approx((2 + 2 * 1) * (2 + 2 * 2))

    def test_a_partner_has_an_area_from_the_items_to_the_zones(self):
        # The zone is 6 × 2. The others have areas of 4, 1, 12 and 16.
        room, xy, half = scene((10, 10, 2, 2), (14, 10, 2, 2), (30, 3, 1, 1), (30, 10, 4, 3), (30, 16, 4, 4))
        assert [pick_swap_partner(room, xy, half, np.arange(5), 0, draw) for draw in (0.0, 0.49, 0.5, 0.99)] == [
            1,
            1,
            3,
            3,
        ]
        assert pick_swap_partner(room, xy, half, np.arange(5), 4, 0.5) == -1

    def test_exchanges_centres_and_repairs(self):
        room, xy, half = scene((1, 5, 2, 2), (12, 5, 4, 4))
        assert try_swap(room, xy, half, np.arange(2), 0, 1, np.zeros(2, bool))
        assert xy.tolist() == [[12, 5], [2, 5]]

    def test_is_rejected_where_repair_fails(self):
        room, xy, half = scene((1, 2, 2, 2), (8, 2, 4, 4), size=(10, 4), zones=[(2, 0, 6, 4)])
        assert not try_swap(room, xy, half, np.arange(2), 0, 1, np.zeros(2, bool))


class TestAnnealing:
    def test_metropolis(self):
        assert accepts(-1.0, 1e-9, 0.999)
        assert accepts(10.0, 10.0, 0.367)
        assert not accepts(10.0, 10.0, 0.368)

    def test_the_derived_temperature_accepts_the_difference_95_times_in_100(self):
        assert math.exp(-30 / derived_temperature(100, 130)) == pytest.approx(0.95)

    def test_a_layout_from_the_doubled_room_counts_only_if_it_fits_and_is_then_shifted(self):
        room, xy, half = scene((-3, 1, 2, 2), (3, 12, 2, 2), size=(10, 10))
        assert doubled(room).bounds.tolist() == [-5, -5, 15, 15]
        assert shift_into(room.bounds, xy, half, 0) == 4
        assert math.isnan(shift_into(room.bounds, xy, half, 1))

    def test_costs_count_each_link_once(self):
        offsets = np.array([[0.0, 0], [-10, 0], [0, 0]])
        links = Links(np.array([0, 2, 3]), np.array([1, OUTSIDE, 0]), np.array([2.0, 3, 2]), offsets, 0)
        old, new = np.array([[0.0, 0], [4, 0]]), np.array([[1.0, 0], [4, 2]])
        assert (total_cost(links, old), total_cost(links, new)) == (2 * 4 + 3 * 10, 2 * 5 + 3 * 9)
        assert cost_change(links, old, new) == -1
