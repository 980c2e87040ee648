"""What the rectangles engine minimises: the weighted distances between the centres of linked items."""

from dataclasses import dataclass

from solvers.problem import Floats, Ints, Layout, Problem


@dataclass(frozen=True, eq=False)
class Objective:
    """A set of links between a problem's items: the problem's own, or the coarser ones of `on_floor`."""

    problem: Problem
    ends: Ints
    """(links, 2): the two items of each link."""
    weight: Floats
    """(links,): what each link costs for a unit of distance."""

    @classmethod
    def of(cls, problem: Problem) -> "Objective":
        return cls(problem, problem.ends, problem.weight)

    def on_floor(self) -> "Objective":
        """The links between the floor's items, as if every machine stood at the centre of its cell."""
        ends = self.problem.top[self.ends]
        first, second = ends.T
        between_items = first != second
        return Objective(self.problem, ends[between_items], self.weight[between_items])

    def value(self, layout: Layout) -> float:
        first, second = self.ends.T
        vectors = layout.xy.take(first, axis=0) - layout.xy.take(second, axis=0)
        return float((self.weight * self.problem.distance.of(vectors)).sum())
