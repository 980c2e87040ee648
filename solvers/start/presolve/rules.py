"""Proofs that the rules cannot all be kept, by propagating bounds.

Each rule is checked against the boxes in `Bounds`. A `near` or `inside` rule that can be kept also narrows its item's
box, which may show in the next round that another rule cannot.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solvers.constraints import Rule, gaps
from solvers.figures import area_text, joined
from solvers.geometry import rectangles
from solvers.problem import Floats, Ints
from solvers.start.presolve.bounds import SLACK, Bounds
from solvers.start.presolve.diagnostics import any_of, contradiction
from solvers.start.presolve.rule_chains import RuleChains
from solvers.start.presolve.sizes import UNTURNED

_ROUNDS = 4
"""Each round passes what is known of a body one rule further. Longer chains are left to `RuleChains`."""

_MOST_PAIRS = 250_000
"""The pairs of one rule that are checked. Between larger types only the first items are, which keeps this quick."""


class _Case(NamedTuple):
    """One rule, as it applies to one of its items."""

    rule: Rule
    item: int
    others: Ints
    """The rule's others without the item itself. For `wall` they are the obstacles that are outside the hall."""


class _Narrowing(NamedTuple):
    """What a case says about where its item can be."""

    case: _Case
    box: Floats
    rests_on: Ints
    """The others that can serve the rule, from whose boxes this box follows."""


def check_rules(bounds: Bounds) -> None:
    """Raise Contradiction if it is proven that no layout keeps every rule. This narrows the boxes of `bounds`."""
    _RuleChecker(bounds).run()


def _cases_of(rule: Rule) -> list[_Case]:
    most_items = _MOST_PAIRS // (len(rule.others) + 1) + 1
    items = rule.items[:most_items].tolist()
    if rule.kind == "wall":
        return [_Case(rule, item, rule.others) for item in items]
    return [_Case(rule, item, rule.others[rule.others != item]) for item in items]


class _RuleChecker:
    """Has one check for each kind of rule. Each raises Contradiction if it has a proof."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.names = bounds.names
        self.rules = bounds.constraints.rules
        self.kept_apart: dict[int, list[tuple[Rule, Ints]]] = defaultdict(list)
        """For each row, the `apart` rules that name it, each with the rows that it must keep away from."""
        for rule in self.rules:
            if rule.kind == "apart":
                for row in rule.items.tolist():
                    self.kept_apart[row].append((rule, rule.others))
                for row in rule.others.tolist():
                    self.kept_apart[row].append((rule, rule.items))

    def run(self) -> None:
        cases = [case for rule in self.rules for case in _cases_of(rule)]
        self._check_without_boxes(cases)
        for _ in range(_ROUNDS):
            # All cases are checked against the same boxes before any shrinks, so that a message names few rules.
            narrowings = [self._check(case) for case in cases]
            shrank = False
            for case, box, rests_on in filter(None, narrowings):
                shrank |= self.bounds.narrow(case.item, box, rests_on, case.rule.name)
            if not shrank:
                break
        self._check_area_of_places()

    def _check_without_boxes(self, cases: list[_Case]) -> None:
        """Make the checks that narrower boxes cannot change, so that they run only once."""
        chains = RuleChains(self.bounds, list(self.kept_apart)) if self.kept_apart else None
        for rule, item, others in cases:
            if chains and rule.kind == "apart" and rule.distance > 0:
                chains.check_apart(rule, item, others)
            elif rule.kind in ("near", "inside") and not len(others):
                fact = f"{self.names[item]} is its only other, and does not count for itself"
                raise contradiction(self.bounds, rule, fact, "name another item in")

    def _check(self, case: _Case) -> _Narrowing | None:
        match case.rule.kind:
            case "near":
                return self._check_near(case)
            case "inside":
                return self._check_inside(case)
            case "apart":
                self._check_apart(case)
            case "wall":
                self._check_wall(case)
        return None

    def _check_apart(self, case: _Case) -> None:
        """The boxes, and a shared cell, must let the item get far enough from each of the others."""
        rule, item, others = case
        if not len(others):
            return
        bounds = self.bounds
        by_boxes = bounds.largest_gaps(item, others)
        by_cell = bounds.largest_gaps_in_cell(item, others)
        largest = np.minimum(by_boxes, by_cell)
        worst = int(largest.argmin())
        if largest[worst] + SLACK >= rule.distance:
            return

        other = int(others[worst])
        pair = f"{self.names[item]} and {self.names[other]}"
        gap = bounds.length_text(largest[worst])
        asked = f'and "{rule.name}" asks for {bounds.length_text(rule.distance)}'
        if by_cell[worst] < by_boxes[worst]:
            cell = bounds.cell[item]
            fact = f"in {self.names[cell]}, {pair} can be at most {gap} apart, {asked}"
            advice = f"take one of them out of {self.names[cell]}"
            small_cells = [] if bounds.resizable[cell] else [cell]
            raise contradiction(
                bounds, rule, fact, "lower the distance of", other_advice=advice, small_cells=small_cells
            )
        verb = "are" if bounds.fixed[item] and bounds.fixed[other] else "can be at most"
        fact = f"{pair} {verb} {gap} apart, {asked}"
        raise contradiction(bounds, rule, fact, "lower the distance of", rests_on=[item, other])

    def _check_near(self, case: _Case) -> _Narrowing:
        """The boxes and the clearances must let the item get near enough to one of the others."""
        rule, item, _ = case
        bounds = self.bounds
        others = self._not_kept_apart(case)
        by_boxes = self._gaps_between_boxes(item, others)
        by_clearances = bounds.least_gaps(item, others)
        least = np.maximum(by_boxes, by_clearances)
        can_serve = others[least <= rule.distance + SLACK]
        if len(can_serve):
            reach = bounds.largest_sizes[item].max(axis=0) + rule.distance + SLACK
            box = rectangles.grown(rectangles.bounding_box(bounds.box[can_serve]), np.tile(reach, 2))
            return _Narrowing(case, box, can_serve)

        best = int(least.argmin())
        too_far = (
            f"{self.names[item]} at least {bounds.length_text(least[best])} from {self.names[others[best]]}, "
            f'and "{rule.name}" allows {bounds.length_text(rule.distance)}'
        )
        change = "raise the distance of"
        if by_clearances[best] >= by_boxes[best]:
            advice = "make the clearances smaller"
            raise contradiction(bounds, rule, f"the clearances keep {too_far}", change, other_advice=advice)
        raise contradiction(bounds, rule, f"any layout has {too_far}", change, rests_on=[item, *others])

    def _check_inside(self, case: _Case) -> _Narrowing:
        """One of the others must be open to the item, be large enough for it, and share enough of its box."""
        rule, item, _ = case
        bounds = self.bounds
        others = self._not_kept_apart(case)
        others = self._open_to_item(rule, item, others)
        others = self._large_enough(rule, item, others)

        shared_sizes = rectangles.sizes_of(rectangles.intersection(bounds.box[item], bounds.box[others]))
        fits = (bounds.least_sizes[item][:, None] <= shared_sizes + 2 * SLACK).all(axis=2)
        can_serve = others[fits.any(axis=0)]
        if not len(can_serve):
            fact = f"no layout has {self.names[item]} wholly inside {any_of(bounds, others)}"
            advice = f"move or enlarge {self.names[others[0]]}"
            raise contradiction(bounds, rule, fact, "drop", rests_on=[item, *others], other_advice=advice)
        return _Narrowing(case, rectangles.grown(rectangles.bounding_box(bounds.box[can_serve]), SLACK), can_serve)

    def _open_to_item(self, rule: Rule, item: int, others: Ints) -> Ints:
        """Those of the others that the item may overlap. There must be one."""
        bounds = self.bounds
        closed = bounds.may_not_overlap(item, others)
        if not closed.all():
            return others[~closed]
        name = self.names[item]
        could_join_cell = bounds.is_machine[item] and others[0] in bounds.problem.cells
        advice = f"make {name} a machine of that cell" if could_join_cell else None
        fact = f"{name} may not overlap {any_of(bounds, others)}"
        raise contradiction(bounds, rule, fact, "name an area in", other_advice=advice)

    def _large_enough(self, rule: Rule, item: int, others: Ints) -> Ints:
        """Those of the others that can hold the item, with either of the two any way round. There must be one."""
        bounds = self.bounds
        # The axes are the item's orientation, the other, and the other's orientation.
        fits = (bounds.least_sizes[item][:, None, None] <= bounds.largest_sizes[others] + SLACK).all(axis=3)
        large_enough = others[fits.any(axis=(0, 2))]
        if len(large_enough):
            return np.asarray(large_enough)
        other = others[0]
        verb = "is at least" if bounds.resizable[item] else "is"
        turning = "" if bounds.turnable[item] else ", and may not turn"
        fact = (
            f"{self.names[item]} {verb} {bounds.size_text(bounds.least_sizes[item, UNTURNED])}{turning}, "
            f"and {self.names[other]} is {bounds.size_text(bounds.largest_sizes[other, UNTURNED])}"
        )
        raise contradiction(bounds, rule, fact, "drop", other_advice=f"enlarge {self.names[other]}")

    def _check_wall(self, case: _Case) -> None:
        """The item's box must come near enough to the floor's edge, or to an obstacle that is outside the hall."""
        rule, item, outside = case
        bounds = self.bounds
        to_edges = -rectangles.overhang(bounds.box[item], rectangles.from_size(bounds.problem.floor))
        to_outside = np.maximum(self._gaps_between_boxes(item, outside), bounds.least_gaps(item, outside))
        least = min(*to_edges, *to_outside)
        if least <= rule.distance + SLACK:
            return

        too_far = (
            f"{self.names[item]} at least {bounds.length_text(least)} from a wall, "
            f'and "{rule.name}" allows {bounds.length_text(rule.distance)}'
        )
        change = "raise the distance of"
        if bounds.fixed[item] or bounds.locks_used[item] or bounds.rules_used[item]:
            raise contradiction(bounds, rule, f"any layout has {too_far}", change, rests_on=[item])
        because_of_cart = least > bounds.least_clearance[item].min() + SLACK
        cause = "its clearance and the cart keep" if because_of_cart else "its clearance keeps"
        advice = "make its clearance smaller on one side"
        raise contradiction(bounds, rule, f"{cause} {too_far}", change, other_advice=advice)

    def _not_kept_apart(self, case: _Case) -> Ints:
        """The others of a `near` or `inside` case that no `apart` rule keeps too far away. There must be one."""
        rule, item, others = case
        bounds = self.bounds
        within = rule.distance if rule.kind == "near" else 0.0
        remaining = others
        opposing = []
        for apart, avoided in self.kept_apart[item]:
            if apart.distance <= within + SLACK:
                continue
            excluded = np.isin(remaining, avoided)
            if excluded.any():
                remaining = remaining[~excluded]
                opposing.append(apart)
        opposing_names = [apart.name for apart in opposing]
        if not len(remaining):
            wanted = f"within {bounds.length_text(within)} of" if rule.kind == "near" else "inside"
            least = bounds.length_text(min(apart.distance for apart in opposing))
            fact = f"{self.names[item]} must be {wanted} {any_of(bounds, others)}, and also at least {least} away"
            raise contradiction(bounds, rule, fact, "change", other_rules=opposing_names)
        bounds.rules_used[item] |= dict.fromkeys(opposing_names)
        return remaining

    def _check_area_of_places(self) -> None:
        """All the items that must be inside the same places can have no more than the area of those places."""
        bounds = self.bounds
        rules_by_places: dict[tuple[int, ...], list[Rule]] = defaultdict(list)
        for rule in self.rules:
            if rule.kind == "inside" and (rule.others >= bounds.item_count).all():
                rules_by_places[tuple(rule.others.tolist())].append(rule)
        for places, rules in rules_by_places.items():
            items = np.unique(np.concatenate([rule.items for rule in rules]))
            counted_with_cell = np.isin(bounds.cell[items], items)
            items = items[(items < bounds.item_count) & ~counted_with_cell]
            item_sizes = bounds.least_sizes[items, UNTURNED]
            place_sizes = bounds.least_sizes[list(places), UNTURNED]
            needed = item_sizes.prod(axis=1).sum()
            available = place_sizes.prod(axis=1).sum()
            if needed <= available + SLACK * (item_sizes.sum() + place_sizes.sum()):
                continue
            unit = bounds.problem.unit
            place = any_of(bounds, places)
            names = joined([self.names[item] for item in items])
            fact = f"{names} need {area_text(needed, unit)}, and {place} has {area_text(available, unit)}"
            rule_names = [rule.name for rule in rules]
            raise contradiction(bounds, rules[0], fact, "drop", other_rules=rule_names, other_advice=f"enlarge {place}")

    def _gaps_between_boxes(self, item: int, others: Ints) -> Floats:
        return np.asarray(gaps(self.bounds.box[[item]], self.bounds.box[others])[0])
