"""Annealing by ruin and repair, in which each machine that is away from where it stood has a price."""

import math
from typing import NamedTuple

from solvers.compiling.jit import kernel
from solvers.compiling.random_numbers import Bits, uniform
from solvers.engines.rectangles.ruin_recreate.kernels.insertion import Scratch, Site, clash, gather_pulls, spot_for
from solvers.problem import FLOOR, STILL, Bools, Floats, Ints, length

_MOST_LIFTED = 4  # more are seldom all put down better
# Chances. Of a pair, the first is for a step that sends an item home, and the second for one that looks for a gain.
# of the first kind of step, which frees its price for a better use
_HOMEWARD = 0.1
_HOMEWARD_IF_TOO_MANY = 0.7
_WHOLE_CELL = 0.7  # that a machine goes home with its cell, as its place is mostly not in the cell otherwise
_ONE_MORE = (0.3, 0.55)  # of lifting another; going home has already lifted those in the way
_BY_PARTNER = 0.6  # that it stands near a partner, where the room is wanted
_OTHERS_HOME = (0.8, 0.2)  # that the others which were lifted try their own places first
# of going anywhere within so many sizes, which may make way for another
_ASIDE = 0.15
_ASIDE_SIZES = 6


class Purse(NamedTuple):
    """`solvers.relocation_costs.Terms`, as far as a step needs them."""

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
        valid = False
        away = 0.0
        spent = 0.0
        burden = 0.0
        excess = 0.0
        for _ in range(purse.rounds):
            valid = i >= 0 and _lift_and_place(site, work, i, homeward)
            away = 0.0
            spent = 0.0
            burden = 0.0
            for k in changed[1 : changed[0] + 1]:
                leaves = int(_is_away(site, trial, k)) - int(_is_away(site, boxes, k))
                away = away + leaves * purse.prices[k, 0]
                spent = spent + leaves * purse.prices[k, 1]
                burden += leaves * purse.burdens[k]
            excess = _excess(purse, tally[1] + away, tally[2] + spent)
            if not valid or excess <= owed:
                break
            i = _one_away(site, trial, bits)
            homeward = True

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
    trial = work.trial
    lifted = work.lifted
    absent = work.scratch.absent
    bits = work.bits
    first = site.first_member[site.parent[i] + 1]
    last = site.first_member[site.parent[i] + 2]
    lifted[0] = i
    absent[i] = True
    count = 1
    for j in site.members[first : last if homeward else first]:
        if count < _MOST_LIFTED and site.movable[j] and not absent[j] and clash(site.home, i, trial, j):
            lifted[count] = j
            absent[j] = True
            count = count + 1
    while count < _MOST_LIFTED and uniform(bits) < _ONE_MORE[0 if homeward else 1]:
        # The nearest of a few to one that is lifted, or to a partner of it.
        anchor = lifted[int(uniform(bits) * count)]
        links = site.first_link[anchor + 1] - site.first_link[anchor]
        if links and uniform(bits) < _BY_PARTNER:
            anchor = site.other[site.first_link[anchor] + int(uniform(bits) * links)]
        j = i
        least = math.inf
        for _ in range(1 + int(uniform(bits) * (last - first) / 2)):
            k = site.members[first + int(uniform(bits) * (last - first))]
            apart = abs(trial[k, 0] - trial[anchor, 0]) + abs(trial[k, 1] - trial[anchor, 1])
            if site.movable[k] and not absent[k] and apart < least:
                j = k
                least = apart
        if j != i:
            lifted[count] = j
            absent[j] = True
            count = count + 1
    valid = True
    for k in lifted[:count]:
        chance = (1.0 if homeward else 0.0) if k == i else _OTHERS_HOME[0 if homeward else 1]
        valid = valid and _place(site, work, k, uniform(bits) < chance)
        absent[k] = False
    return valid


@kernel
def _place(site: Site, work: Rebuild, i: int, homeward: bool) -> bool:
    trial = work.trial
    scratch = work.scratch
    bits = work.bits
    pulls = work.scratch.pulls
    home = site.home
    cost = math.inf
    x = 0.0
    y = 0.0
    half_x = trial[i, 2]
    half_y = trial[i, 3]
    if homeward and not math.isnan(home[i, 0]) and (site.turnable[i] or half_x == home[i, 2]):
        pulls[0, 0] = home[i, 0]
        pulls[0, 1] = home[i, 1]
        pulls[0, 2] = 1.0
        _, x, y = spot_for(site, trial, scratch, i, pulls[:1], home[i, 2], home[i, 3])
        if abs(x - home[i, 0]) <= 3 * STILL and abs(y - home[i, 1]) <= 3 * STILL:
            cost = 0.0
            x = home[i, 0]
            y = home[i, 1]
            half_x = home[i, 2]
            half_y = home[i, 3]
    if cost:
        count = gather_pulls(site, trial, scratch, i)
        if count == 0 or uniform(bits) < _ASIDE:
            for axis in range(2):
                pulls[0, axis] = trial[i, axis] + _ASIDE_SIZES * (half_x + half_y) * (uniform(bits) - uniform(bits))
            pulls[0, 2] = 1.0
            count = 1
        upright = int(2 * uniform(bits)) if site.turnable[i] else 0
        for turn in range(1 + site.turnable[i]):
            a = trial[i, 2 + (turn ^ upright)]
            b = trial[i, 3 - (turn ^ upright)]
            option = spot_for(site, trial, scratch, i, pulls[:count], a, b)
            if option[0] < cost:
                cost = option[0]
                x = option[1]
                y = option[2]
                half_x = a
                half_y = b
    if cost == math.inf:
        return False
    first = site.first_member[i + 1]
    dx = x - trial[i, 0]
    dy = y - trial[i, 1]
    valid = True
    for position in range(first - 1, site.first_member[i + 2]):
        k = i if position < first else site.members[position]
        trial[k, 0], trial[k, 1] = trial[k, 0] + dx, trial[k, 1] + dy
        for zone in range(0 if k == i else len(site.zones)):
            valid = valid and not clash(trial, k, site.zones, zone)
        if not work.touched[k]:
            work.touched[k] = True
            work.changed[0] += 1
            work.changed[work.changed[0]] = k
    trial[i, 2] = half_x
    trial[i, 3] = half_y
    return valid
