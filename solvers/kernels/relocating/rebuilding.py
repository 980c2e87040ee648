"""Annealing by ruin and repair, in which each machine that is away from where it stood has a price."""

import math
from typing import NamedTuple

from solvers.kernels.draws import Bits, uniform
from solvers.kernels.jit import kernel
from solvers.kernels.relocating.relocation import Scratch, Site, clash, gather_pulls, spot_for
from solvers.problem import FLOOR, STILL, Bools, Floats, Ints, length

_MOST_LIFTED = 4  # more are seldom all put down better
# Chances. Of a pair, the first is for a step that sends an item home, and the second for one that looks for a gain.
_HOMEWARD, _HOMEWARD_IF_TOO_MANY = 0.1, 0.7  # of the first kind of step, which frees its price for a better use
_WHOLE_CELL = 0.7  # that a machine goes home with its cell, as its place is mostly not in the cell otherwise
_ONE_MORE = (0.3, 0.55)  # of lifting another; going home has already lifted those in the way
_BY_PARTNER = 0.6  # that it stands near a partner, where the room is wanted
_OTHERS_HOME = (0.8, 0.2)  # that the others which were lifted try their own places first
_ASIDE, _ASIDE_SIZES = 0.15, 6  # of going anywhere within so many sizes, which may make way for another


class Purse(NamedTuple):
    """`solvers.terms.Terms`, as far as a step needs them."""

    prices: Floats
    limits: Floats
    units: Floats
    rate: float  # what a unit of money adds to the cost
    burdens: Floats
    rounds: int  # in a step: one relocation, and then tries at sending others home to pay for it


class Rebuild(NamedTuple):
    boxes: Floats
    trial: Floats  # equal to `boxes` between steps
    best: Floats
    tally: Floats  # the cost, the machines relocated and the money spent: now, and of the best
    touched: Bools
    changed: Ints  # those touched, as a list after its own length
    lifted: Ints
    scratch: Scratch
    bits: Bits


@kernel
def rebuild(site: Site, work: Rebuild, picks: Ints, purse: Purse, temperature: float, steps: int) -> None:
    """Each step lifts a few neighbours and puts them down anew, and sends others home if that is beyond the limits."""
    boxes, trial, best, tally, touched, changed, _, _, bits = work
    for _ in range(steps):
        owed = _excess(purse, tally[1], tally[2])
        homeward = tally[1] > 0 and uniform(bits) < (_HOMEWARD_IF_TOO_MANY if owed > 0 else _HOMEWARD)
        i = _one_away(site, trial, bits) if homeward else picks[int(uniform(bits) * len(picks))]
        valid, away, spent, burden, excess = False, 0.0, 0.0, 0.0, 0.0
        for _ in range(purse.rounds):
            valid, away, spent, burden = i >= 0 and _lift_and_place(site, work, i, homeward), 0.0, 0.0, 0.0
            for k in changed[1 : changed[0] + 1]:
                leaves = int(_is_away(site, trial, k)) - int(_is_away(site, boxes, k))
                away, spent = away + leaves * purse.prices[k, 0], spent + leaves * purse.prices[k, 1]
                burden += leaves * purse.burdens[k]
            excess = _excess(purse, tally[1] + away, tally[2] + spent)
            if not valid or excess <= owed:
                break
            i, homeward = _one_away(site, trial, bits), True

        growth = 0.0
        for k in changed[1 : changed[0] + 1 if valid else 1]:
            for link in range(site.first_link[k], site.first_link[k + 1]):
                j = site.other[link]
                after = length(site.distance, trial[k, 0] - trial[j, 0], trial[k, 1] - trial[j, 1])
                before = length(site.distance, boxes[k, 0] - boxes[j, 0], boxes[k, 1] - boxes[j, 1])
                growth += site.weight[link] * (after - before) * (0.5 if touched[j] else 1.0)
        # A relocation that gains nothing is not worth making, even for free.
        toll = 1e-9 * tally[0] + 1e-300
        price = purse.rate * spent + toll * away + temperature * burden
        cheap = growth + price < -temperature * math.log(1.0 - uniform(bits))
        taken = valid and (cheap if excess == owed else excess < owed)
        source, target = (trial, boxes) if taken else (boxes, trial)
        for k in changed[1 : changed[0] + 1]:
            touched[k] = False
            for column in range(4):
                target[k, column] = source[k, column]
        changed[0] = 0
        if taken:
            tally[0], tally[1], tally[2] = tally[0] + growth, tally[1] + away, tally[2] + spent
            dearer = tally[0] - tally[3] + toll * (tally[1] - tally[4]) + purse.rate * (tally[2] - tally[5])
            least = _excess(purse, tally[4], tally[5])
            if dearer < -toll / 2 if excess == least else excess < least:
                tally[3], tally[4], tally[5] = tally[0], tally[1], tally[2]
                for k in range(len(boxes)):
                    for column in range(4):
                        best[k, column] = boxes[k, column]


@kernel
def _excess(purse: Purse, away: float, spent: float) -> float:
    return float(max(0.0, away - purse.limits[0]) + max(0.0, spent - purse.limits[1]) / purse.units[1])


@kernel
def _is_away(site: Site, boxes: Floats, i: int) -> bool:
    still = abs(boxes[i, 0] - site.home[i, 0]) <= STILL and abs(boxes[i, 1] - site.home[i, 1]) <= STILL
    return not (still and boxes[i, 2] == site.home[i, 2])


@kernel
def _one_away(site: Site, boxes: Floats, bits: Bits) -> int:
    start = int(uniform(bits) * len(boxes))
    for step in range(len(boxes)):
        i = (start + step) % len(boxes)
        if site.movable[i] and _is_away(site, boxes, i):
            cell = site.parent[i]
            cell_too = cell != FLOOR and site.movable[cell] and _is_away(site, boxes, cell)
            return int(cell if cell_too and uniform(bits) < _WHOLE_CELL else i)
    return -1


@kernel
def _lift_and_place(site: Site, work: Rebuild, i: int, homeward: bool) -> bool:
    trial, lifted, absent, bits = work.trial, work.lifted, work.scratch.absent, work.bits
    first, last = site.first_member[site.parent[i] + 1], site.first_member[site.parent[i] + 2]
    lifted[0], absent[i], count = i, True, 1
    for j in site.members[first : last if homeward else first]:
        if count < _MOST_LIFTED and site.movable[j] and not absent[j] and clash(site.home, i, trial, j):
            lifted[count], absent[j], count = j, True, count + 1
    while count < _MOST_LIFTED and uniform(bits) < _ONE_MORE[0 if homeward else 1]:
        # The nearest of a few to one that is lifted, or to a partner of it.
        anchor = lifted[int(uniform(bits) * count)]
        links = site.first_link[anchor + 1] - site.first_link[anchor]
        if links and uniform(bits) < _BY_PARTNER:
            anchor = site.other[site.first_link[anchor] + int(uniform(bits) * links)]
        j, least = i, math.inf
        for _ in range(1 + int(uniform(bits) * (last - first) / 2)):
            k = site.members[first + int(uniform(bits) * (last - first))]
            apart = abs(trial[k, 0] - trial[anchor, 0]) + abs(trial[k, 1] - trial[anchor, 1])
            if site.movable[k] and not absent[k] and apart < least:
                j, least = k, apart
        if j != i:
            lifted[count], absent[j], count = j, True, count + 1
    valid = True
    for k in lifted[:count]:
        chance = (1.0 if homeward else 0.0) if k == i else _OTHERS_HOME[0 if homeward else 1]
        valid = valid and _place(site, work, k, uniform(bits) < chance)
        absent[k] = False
    return valid


@kernel
def _place(site: Site, work: Rebuild, i: int, homeward: bool) -> bool:
    trial, scratch, bits, pulls, home = work.trial, work.scratch, work.bits, work.scratch.pulls, site.home
    cost, x, y, half_x, half_y = math.inf, 0.0, 0.0, trial[i, 2], trial[i, 3]
    if homeward and not math.isnan(home[i, 0]) and (site.turnable[i] or half_x == home[i, 2]):
        pulls[0, 0], pulls[0, 1], pulls[0, 2] = home[i, 0], home[i, 1], 1.0
        _, x, y = spot_for(site, trial, scratch, i, pulls[:1], home[i, 2], home[i, 3])
        if abs(x - home[i, 0]) <= 3 * STILL and abs(y - home[i, 1]) <= 3 * STILL:
            cost, x, y, half_x, half_y = 0.0, home[i, 0], home[i, 1], home[i, 2], home[i, 3]
    if cost:
        count = gather_pulls(site, trial, scratch, i)
        if count == 0 or uniform(bits) < _ASIDE:
            for axis in range(2):
                pulls[0, axis] = trial[i, axis] + _ASIDE_SIZES * (half_x + half_y) * (uniform(bits) - uniform(bits))
            pulls[0, 2], count = 1.0, 1
        upright = int(2 * uniform(bits)) if site.turnable[i] else 0
        for turn in range(1 + site.turnable[i]):
            a, b = trial[i, 2 + (turn ^ upright)], trial[i, 3 - (turn ^ upright)]
            option = spot_for(site, trial, scratch, i, pulls[:count], a, b)
            if option[0] < cost:
                cost, x, y, half_x, half_y = option[0], option[1], option[2], a, b
    if cost == math.inf:
        return False
    first, dx, dy, valid = site.first_member[i + 1], x - trial[i, 0], y - trial[i, 1], True
    for position in range(first - 1, site.first_member[i + 2]):
        k = i if position < first else site.members[position]
        trial[k, 0], trial[k, 1] = trial[k, 0] + dx, trial[k, 1] + dy
        for zone in range(0 if k == i else len(site.zones)):
            valid = valid and not clash(trial, k, site.zones, zone)
        if not work.touched[k]:
            work.touched[k] = True
            work.changed[0] += 1
            work.changed[work.changed[0]] = k
    trial[i, 2], trial[i, 3] = half_x, half_y
    return valid
