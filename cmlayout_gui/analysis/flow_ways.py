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
"""Only this many of the busiest ways get an arrow."""
_MAIN_SHARE = 0.9
"""The main bands are the busiest ones that make up this share of the distance travelled."""
_LOW = slice(0, 2)
"""The left and the bottom of a rectangle or a stretch."""
_HIGH = slice(2, 4)
"""Its right and its top."""


class Way(NamedTuple):
    source: Machine
    target: Machine
    trips: float
    length: float
    points: Floats
    """(points, 2): the corners of the way. There are none if the cart cannot get there."""


class Bands(NamedTuple):
    """Straight stretches of the ways, which do not overlap, and the traffic on each."""

    stretches: Floats
    """(bands, 4): left, bottom, right and top."""
    trips: Floats
    """(bands,): the trips in both directions together."""

    @property
    def busiest(self) -> float:
        return float(self.trips.max(initial=0))

    def main(self) -> tuple["Bands", float]:
        """Return the bands without the quiet ones, and the share of the distance travelled that those left carry."""
        lengths = np.abs(self.stretches[:, _HIGH] - self.stretches[:, _LOW]).sum(axis=1)
        distances = self.trips * lengths
        if not distances.any():
            return self, 1.0
        busiest_first = np.argsort(-self.trips)
        last_needed = distances[busiest_first].cumsum().searchsorted(_MAIN_SHARE * distances.sum())
        kept = self.trips >= self.trips[busiest_first[last_needed]]
        return Bands(self.stretches[kept], self.trips[kept]), float(distances[kept].sum() / distances.sum())


@dataclass(frozen=True, eq=False)
class FlowWays:
    """Some traffic and its ways, in the forms that drawings and tables need."""

    travel: Travel
    traffic: Traffic
    """The plant's traffic, or a part of it."""
    paths: Paths
    """There is one path for each row of the traffic."""

    @classmethod
    def of(cls, travel: Travel, traffic: Traffic | None = None) -> "FlowWays":
        if traffic is None:
            return cls(travel, travel.traffic, travel.paths())
        return cls(travel, traffic, travel.paths(traffic.ends, traffic.trips))

    def settled(self) -> Self:
        """Compute now, on a worker thread, all that a drawing will ask."""
        _ = self.main_lanes, self.spurs, self.headings, self.blocked, self.travel.access
        return self

    @property
    def plant(self) -> Plant:
        return self.travel.plant

    def only(self, traffic: Traffic) -> "FlowWays":
        """Return the ways of a part of this traffic, which keep to the same lines."""
        # A pair is looked up as one number. The rows are sorted by that number.
        base = len(self.plant.machines)
        known_keys = self.traffic.source * base + self.traffic.target
        rows = np.searchsorted(known_keys, traffic.source * base + traffic.target)
        return replace(self, traffic=traffic, paths=self.paths.select(rows))

    @cached_property
    def bands(self) -> Bands:
        return Bands(*bands(self.paths, self.traffic.trips))

    @cached_property
    def lanes(self) -> Bands:
        """The bands of a picture, in which all that runs along an aisle is one band down its middle."""
        return Bands(*bands(self._centred, self.traffic.trips))

    @cached_property
    def main_lanes(self) -> tuple[Bands, float]:
        return self.lanes.main()

    @cached_property
    def _centred(self) -> Paths:
        return _centre_in_aisles(self.paths, [aisle.body for aisle in self.plant.aisles.values()])

    @cached_property
    def ways(self) -> list[Way]:
        """The ways between placed machines, the busiest first."""
        machines = list(self.plant.machines.values())
        traffic = self.traffic
        paths = self.paths
        columns = (column.tolist() for column in (traffic.source, traffic.target, traffic.trips, paths.lengths))
        found = (
            Way(machines[source], machines[target], trips, length, paths.of(row))
            for row, (source, target, trips, length) in enumerate(zip(*columns, strict=True))
        )
        return sorted((way for way in found if way.source.placed and way.target.placed), key=lambda way: -way.trips)

    @cached_property
    def spurs(self) -> Floats:
        """(spurs, 4): the x and y of each stand that is used, and those of the nearest point of its machine."""
        bodies_by_stand = {}
        for way in self.ways:
            if len(way.points):
                for machine, stand in ((way.source, way.points[0]), (way.target, way.points[-1])):
                    x, y = stand.tolist()
                    if (machine.id, x, y) not in bodies_by_stand:
                        bodies_by_stand[machine.id, x, y] = machine.body
        stands = np.reshape([(x, y) for _, x, y in bodies_by_stand], (-1, 2))
        bodies = np.reshape(list(bodies_by_stand.values()), (-1, 4))
        return np.hstack([stands, stands.clip(bodies[:, _LOW], bodies[:, _HIGH])])

    @cached_property
    def headings(self) -> Floats:
        """(arrows, 4): the start and the end of the longest stretch of each of the busiest ways."""
        busiest = np.argsort(-self.traffic.trips, kind="stable")[:_MOST_HEADINGS].tolist()
        stretches = []
        for points in map(self._centred.of, busiest):
            if len(points) > 1:
                longest = np.abs(np.diff(points, axis=0)).sum(axis=1).argmax()
                stretches.append(points[longest : longest + 2])
        return np.reshape(stretches, (-1, 4))

    @cached_property
    def blocked(self) -> list[Way]:
        return [way for way in self.ways if math.isinf(way.length)]

    @property
    def distance(self) -> float:
        """The distance of all the trips that have a way."""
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


def _centre_in_aisles(paths: Paths, aisles: list[Rect]) -> Paths:
    """Slide each straight run along an aisle to its middle. The ways still start and end where they did."""
    if not (aisles and len(paths.points)):
        return paths
    points = paths.points.copy()
    counts = np.diff(paths.starts)
    path_of_point = np.repeat(np.arange(len(counts)), counts)
    for along, across in ((0, 1), (1, 0)):
        # A run is a series of points of one path that are on one line along this axis.
        leaves_line = np.diff(points[:, across]) != 0
        starts_run = np.append(True, leaves_line | (np.diff(path_of_point) != 0))
        firsts = np.flatnonzero(starts_run)
        low = np.minimum.reduceat(points[:, along], firsts)
        high = np.maximum.reduceat(points[:, along], firsts)
        line = points[firsts, across]
        for aisle in aisles:
            start, end = aisle[along::2]
            near, far = aisle[across::2]
            if end - start > far - near:
                within_length = (low >= start - TOLERANCE) & (high <= end + TOLERANCE)
                within_width = (line >= near - TOLERANCE) & (line <= far + TOLERANCE)
                is_long = high - low > (far - near) / 2
                line[within_length & within_width & is_long] = (near + far) / 2
        run_of_point = starts_run.cumsum() - 1
        points[:, across] = line[run_of_point]

    # Each path gets its original first and last point back, as two more points.
    has_points = counts > 0
    begins = paths.starts[:-1][has_points]
    stops = paths.starts[1:][has_points]
    positions = np.column_stack([begins, stops]).ravel()
    originals = np.column_stack([begins, stops - 1]).ravel()
    points = np.insert(points, positions, paths.points[originals], axis=0)
    new_counts = np.where(has_points, counts + 2, 0)
    return paths._replace(points=points, starts=np.append(0, new_counts.cumsum()))


def flow_ways(plant: Plant, progress: Progress = unwatched) -> FlowWays | Unsuitable:
    """Compute all of the plant's ways, for a worker thread. If the plant is too large, return the refusal."""
    try:
        return FlowWays.of(Travel(plant, progress=progress)).settled()
    except Unsuitable as refusal:
        return refusal


def traffic_of(travel: Travel, machines: Collection[str], parts: Collection[str]) -> Traffic:
    """Return the traffic of the parts or, if none is given, the traffic into and out of the machines."""
    plant = travel.plant
    whole = travel.traffic
    if parts:
        return Traffic.of(plant, only=[plant.parts[part] for part in parts if part in plant.parts])
    chosen = np.array([key in machines for key in plant.machines], np.bool_)
    rows: Ints = np.flatnonzero(chosen[whole.source] | chosen[whole.target])
    return Traffic(whole.source[rows], whole.target[rows], whole.trips[rows], whole.intra[rows], whole.inter[rows])
