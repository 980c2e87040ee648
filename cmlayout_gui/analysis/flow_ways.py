"""The flows as they run along the cart's ways, for drawings and tables."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import count, listing
from solvers import Unsuitable
from solvers.problem import TOLERANCE, Floats, Ints
from solvers.routing.bands import bands
from solvers.routing.paths import Paths

_MOST_HEADINGS = 40
_MAIN = 0.9  # of the distance travelled


class Way(NamedTuple):
    source: Machine
    target: Machine
    trips: float
    length: float
    points: Floats  # where it bends. There are none if the cart cannot get there.


class Bands(NamedTuple):
    stretches: Floats  # as left, bottom, right and top. They do not overlap.
    trips: Floats  # both directions together

    @property
    def busiest(self) -> float:
        return float(self.trips.max(initial=0))

    def main(self) -> tuple["Bands", float]:
        """Without the quiet stretches, and the share of the distance travelled that is left."""
        distances = self.trips * np.abs(self.stretches[:, 2:] - self.stretches[:, :2]).sum(axis=1)
        if not distances.any():
            return self, 1.0
        order = np.argsort(-self.trips)
        kept = self.trips >= self.trips[order[distances[order].cumsum().searchsorted(_MAIN * distances.sum())]]
        return Bands(self.stretches[kept], self.trips[kept]), float(distances[kept].sum() / distances.sum())


@dataclass(frozen=True, eq=False)
class FlowWays:
    travel: Travel
    traffic: Traffic  # the plant's, or a part of that
    trails: Paths  # one for each of its rows

    @classmethod
    def of(cls, travel: Travel, traffic: Traffic | None = None) -> "FlowWays":
        if traffic is None:
            return cls(travel, travel.traffic, travel.trails())
        return cls(travel, traffic, travel.trails(np.column_stack([traffic.source, traffic.target]), traffic.trips))

    def settled(self) -> Self:
        """Work out now all that a drawing will ask, as on a thread."""
        _ = self.main_lanes, self.spurs, self.headings, self.blocked, self.travel.access
        return self

    @property
    def plant(self) -> Plant:
        return self.travel.plant

    def only(self, traffic: Traffic) -> "FlowWays":
        """A part of this traffic, on the same lines."""
        known, wanted = (each.source * len(self.plant.machines) + each.target for each in (self.traffic, traffic))
        return replace(self, traffic=traffic, trails=self.trails.select(np.searchsorted(known, wanted)))

    @cached_property
    def bands(self) -> Bands:
        return Bands(*bands(self.trails, self.traffic.trips))

    @cached_property
    def lanes(self) -> Bands:
        """The bands of a picture, in which all that runs along an aisle is one band down its middle."""
        return Bands(*bands(self._centred, self.traffic.trips))

    @cached_property
    def main_lanes(self) -> tuple[Bands, float]:
        return self.lanes.main()

    @cached_property
    def _centred(self) -> Paths:
        return _down_the_middle(self.trails, [aisle.body for aisle in self.plant.aisles.values()])

    @cached_property
    def ways(self) -> list[Way]:
        """Between placed machines, the busiest first."""
        machines = list(self.plant.machines.values())
        traffic = self.traffic
        trails = self.trails
        columns = (column.tolist() for column in (traffic.source, traffic.target, traffic.trips, trails.lengths))
        found = (
            Way(machines[source], machines[target], trips, length, trails.of(row))
            for row, (source, target, trips, length) in enumerate(zip(*columns, strict=True))
        )
        return sorted((way for way in found if way.source.placed and way.target.placed), key=lambda way: -way.trips)

    @cached_property
    def spurs(self) -> Floats:
        """Lines from each stand that is used to the machine that it serves, as x, y and the machine's x and y."""
        ends = (
            (machine, way.points[end])
            for way in self.ways
            if len(way.points)
            for machine, end in ((way.source, 0), (way.target, -1))
        )
        stands = {(machine.id, *point.tolist()): machine for machine, point in ends}
        at = np.reshape([key[1:] for key in stands], (-1, 2))
        bodies = np.reshape([machine.body for machine in stands.values()], (-1, 4))
        return np.hstack([at, at.clip(bodies[:, :2], bodies[:, 2:])])

    @cached_property
    def headings(self) -> Floats:
        """The longest stretch of each of the busiest ways, as x, y, next x and next y."""
        busiest = np.argsort(-self.traffic.trips, kind="stable")[:_MOST_HEADINGS].tolist()
        bent = [points for points in map(self._centred.of, busiest) if len(points) > 1]
        longest = (np.abs(np.diff(points, axis=0)).sum(axis=1).argmax() for points in bent)
        return np.reshape([points[k : k + 2] for points, k in zip(bent, longest, strict=True)], (-1, 4))

    @cached_property
    def blocked(self) -> list[Way]:
        return [way for way in self.ways if math.isinf(way.length)]

    @property
    def distance(self) -> float:
        """Of all the trips that have a way."""
        return sum(way.trips * way.length for way in self.ways if math.isfinite(way.length))

    def remarks(self) -> list[str]:
        """What a reader must know of these ways."""
        travel = self.travel
        found = []
        if travel.nominal:
            found.append(
                f"The plant has no passage, so the ways are those of {travel.cart}. The cost does not use them."
            )
        if self.blocked:
            machines = zip(self.plant.machines.values(), travel.access, strict=True)
            cut_off = [machine.id for machine, reached in machines if machine.placed and not reached]
            cause = f"The cart cannot reach {listing(cut_off, 6)}. " if cut_off else ""
            found.append(f"{cause}Without a way, and drawn straight: {count(len(self.blocked), 'flow')}.")
        return found


def _down_the_middle(trails: Paths, aisles: list[Rect]) -> Paths:
    """Each straight run along an aisle slides to its middle. The ways still start and end where they did."""
    if not (aisles and len(trails.points)):
        return trails
    points = trails.points.copy()
    counts = np.diff(trails.starts)
    leg = np.repeat(np.arange(len(counts)), counts)
    for along, across in ((0, 1), (1, 0)):
        begins = np.append(True, (np.diff(points[:, across]) != 0) | (np.diff(leg) != 0))
        firsts = np.flatnonzero(begins)
        low = np.minimum.reduceat(points[:, along], firsts)
        high = np.maximum.reduceat(points[:, along], firsts)
        line = points[firsts, across]
        for aisle in aisles:
            start, end = aisle[along::2]
            near, far = aisle[across::2]
            if end - start > far - near:
                within = (low >= start - TOLERANCE) & (high <= end + TOLERANCE) & (high - low > (far - near) / 2)
                line[within & (line >= near - TOLERANCE) & (line <= far + TOLERANCE)] = (near + far) / 2
        points[:, across] = line[begins.cumsum() - 1]
    ends = np.column_stack([trails.starts[:-1], trails.starts[1:]])[counts > 0]
    points = np.insert(points, ends.ravel(), trails.points[(ends - (0, 1)).ravel()], axis=0)
    return trails._replace(points=points, starts=np.append(0, (counts + 2 * (counts > 0)).cumsum()))


def flow_ways(plant: Plant, progress: Progress = unwatched) -> FlowWays | Unsuitable:
    """All worked out, as on a thread; or else why the plant is too large for that."""
    try:
        return FlowWays.of(Travel(plant, progress=progress)).settled()
    except Unsuitable as refusal:
        return refusal


def traffic_of(travel: Travel, machines: Collection[str], parts: Collection[str]) -> Traffic:
    """That of the parts or, without any, that into and out of the machines."""
    plant = travel.plant
    whole = travel.traffic
    if parts:
        return Traffic.of(plant, only=[plant.parts[part] for part in parts if part in plant.parts])
    chosen = np.array([key in machines for key in plant.machines], np.bool_)
    rows: Ints = np.flatnonzero(chosen[whole.source] | chosen[whole.target])
    return Traffic(whole.source[rows], whole.target[rows], whole.trips[rows], whole.intra[rows], whole.inter[rows])
