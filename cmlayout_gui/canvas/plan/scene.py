"""Everything that one picture of the plan shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cmlayout_gui.analysis.comparison import Relocation
from cmlayout_gui.analysis.flow_detail import ROUTED, FlowDetail
from cmlayout_gui.analysis.flow_graph import Arrow, FlowGraph
from cmlayout_gui.analysis.routing import Routing, route
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress, unwatched


@dataclass(frozen=True)
class Scene:
    plant: Plant
    footprints: Footprints
    violations: Sequence[Violation] = ()
    arrows: Sequence[Arrow] = ()
    highlighted: Sequence[Arrow] = ()  # these stand out, and the other arrows fade
    labelled: bool = True
    routing: Routing | None = None
    spaghetti: bool = False  # each route on its own, in place of the traffic on the aisles
    ghosts: Sequence[Relocation] = ()

    @classmethod
    def of(cls, assessment: Assessment, flows: FlowDetail, progress: Progress = unwatched) -> "Scene":
        plant = assessment.plant
        arrows = FlowGraph(plant, assessment.traffic).arrows(flows)
        routing = route(plant, progress) if flows in ROUTED else None
        return cls(
            plant, assessment.footprints, assessment.violations, arrows, routing=routing, spaghetti=flows == "routes"
        )

    @cached_property
    def shades(self) -> Mapping[str, theme.Shades]:
        """In the theme that holds when they are first asked for."""
        return cell_shades(self.plant)

    @property
    def extent(self) -> Rect:
        """The floor, and whatever stands off it."""
        return Rect.around([self.plant.floor.rect, *self.footprints.rects.values()])


def cell_shades(plant: Plant) -> dict[str, theme.Shades]:
    """By cell id. Loose machines have the empty id."""
    return {"": theme.shades(None)} | {cell: theme.shades(number) for number, cell in enumerate(plant.cells)}
