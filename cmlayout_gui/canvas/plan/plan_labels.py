"""Decide where the name of each item goes on the plan."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, filterfalse, islice, product

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import shortened
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan.labels import (
    SMALLEST,
    BoxIndex,
    Caption,
    Label,
    TextLine,
    cut_caption,
    edge_spots,
    whole_caption,
)
from cmlayout_gui.canvas.plan.machine_labels import (
    FEW_MACHINES,
    OutsideLabelPlacer,
    cut_name_on,
    have_room_beside,
    name_on,
    number_on,
)
from cmlayout_gui.canvas.plan.obstacles import OBSTACLE_STYLES
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Obstacle, Plant, Ref
from cmlayout_gui.model.records.items import OBSTACLE_KINDS
from cmlayout_gui.model.text.short_names import ShortNames

_NAMED = ("machines", "cells", "areas", "aisles", "obstacles")
"""These kinds of items get labels."""
_BEST_SPOTS = 5
"""Among a label's first so many places, one that hides no traffic is preferred."""


def _paper_backing() -> QColor:
    return theme.faded(colours.paper, 0.85)


def place_labels(
    scene: Scene,
    boxes: Mapping[Ref, QRectF],
    floor: QRectF,
    area: QRectF,
    largest: int,
    bands: Iterable[QRectF] = (),
    covered: Iterable[QRectF] = (),
    at_rest: bool = True,
) -> dict[Ref, Label]:
    """Label the items that are drawn in `boxes`, so that no two labels overlap.

    Machines whose names fit on them come first, then cells and zones, and then the other machines. These get a label
    beside them if they are `at_rest`, away from what is `covered` by other text, and otherwise a shortened name.
    Labels keep off the `bands` of traffic where they can. `largest` is the largest size of text.
    """
    placer = _LabelPlacer(scene, boxes, area, largest, list(bands))
    unlabelled = placer.label_on_machines()
    placer.label_cells_and_zones(floor)
    if at_rest and have_room_beside(scene, unlabelled):
        placer.label_beside_machines(unlabelled, floor, covered)
    placer.label_with_short_names(unlabelled)
    return placer.labels


class _LabelPlacer:
    """The steps of `place_labels`. Each is greedy, and never moves a label that has been placed."""

    def __init__(
        self, scene: Scene, boxes: Mapping[Ref, QRectF], area: QRectF, largest: int, bands: list[QRectF]
    ) -> None:
        self.labels: dict[Ref, Label] = {}
        self._scene = scene
        self._boxes = boxes
        self._area = area
        self._largest = largest
        self._smallest = scene.labelling.smallest
        self._bands = bands
        self._taken = BoxIndex(area)
        self._traffic = BoxIndex(area, bands)
        self._names = {kind: ShortNames.among(tuple(getattr(scene.plant, kind))) for kind in _NAMED}
        self._cells = {ref: box for ref, box in boxes.items() if ref.kind == "cells" and _can_hold_a_title(box)}

    def label_on_machines(self) -> dict[Ref, QRectF]:
        """Put each machine's name or number on its body, and return the machines on which neither fits."""
        scene = self._scene
        least = self._smallest + 1
        unlabelled = {}
        for ref, box in self._boxes.items():
            if ref.kind != "machines":
                continue
            label = None
            if box.height() > least and box.width() > least:
                machine = scene.plant.machines[ref.id]
                label = name_on(scene, machine, box, self._largest) or number_on(scene, machine, box)
            if not (label and self._claim(ref, label)):
                unlabelled[ref] = box
        return unlabelled

    def label_cells_and_zones(self, floor: QRectF) -> None:
        scene = self._scene
        area = self._area
        # Where hardly a machine has a name, a cell's own goes in its middle, and no search is needed.
        crowded = len(self._boxes) > 500 and len(self.labels) < len(self._boxes) / 10
        bodies = (box for ref, box in self._boxes.items() if ref.kind in ("machines", "obstacles"))
        solids = BoxIndex(area, () if crowded else bodies)
        walls = [QRectF(floor.left(), y - 2, floor.width(), 4) for y in (floor.top(), floor.bottom())]
        lines = BoxIndex(area, [*self._cells.values(), *walls])
        for ref, box in self._cells.items():
            if crowded:
                self._label_middle_of_cell(ref, box)
            else:
                shades = scene.shades[ref.id]
                options = _cell_labels(ref.id, self._names["cells"], box, area, self._largest, solids, lines, shades)
                self._claim_first(ref, options)
        for ref, box in self._boxes.items():
            if ref.kind == "aisles" and scene.width_scale and scene.ways:
                continue  # Its name would hide a band whose width is to be read.
            if ref.kind == "aisles" or (ref.kind == "obstacles" and _is_labelled(scene.plant.obstacles[ref.id])):
                self._label_zone(ref, box, solids)
            elif ref.kind == "areas" and _can_hold_a_title(box):
                shades = theme.Shades(colours.area, colours.paper, _paper_backing(), colours.paper, colours.area)
                size = self._largest - 2
                options = _cell_labels(ref.id, self._names["areas"], box, area, size, solids, lines, shades)
                self._claim_first(ref, options)

    def label_beside_machines(self, machines: Mapping[Ref, QRectF], floor: QRectF, covered: Iterable[QRectF]) -> None:
        scene = self._scene
        plant = scene.plant
        area = self._area
        lines = chain(self._bands, *map(_edges, (floor, *self._cells.values())))
        bodies = (box for ref, box in self._boxes.items() if ref.kind == "machines" or _is_upright_obstacle(plant, ref))
        texts = chain(covered, (label.box for label in self.labels.values()))
        placer = OutsideLabelPlacer(scene, area, lines, bodies, texts)
        # An overview should still show its cells, so there a label stays within its machine's cell.
        overview = len(machines) > FEW_MACHINES and scene.labelling.reach == 1
        cell_boxes = {ref.id: box.intersected(area) for ref, box in self._cells.items()} if overview else {}
        for ref, box in machines.items():
            within = cell_boxes.get(plant.machines[ref.id].cell, area)
            if label := placer.label(ref.id, box.intersected(area), within):
                self.labels[ref] = label

    def label_with_short_names(self, machines: Mapping[Ref, QRectF]) -> None:
        """Put a shortened name on each of these machines that still has no label."""
        scene = self._scene
        least = self._smallest + 1
        for ref, box in machines.items():
            if box.height() > least and box.width() > least and ref not in self.labels:
                label = cut_name_on(scene, scene.plant.machines[ref.id], box, self._names["machines"])
                if label:
                    self._claim(ref, label)

    def _label_middle_of_cell(self, ref: Ref, box: QRectF) -> None:
        room = box.adjusted(2, 0, -2, 0)
        if caption := _fitted_caption(ref.id, self._names["cells"], room, self._smallest + 3, self._smallest):
            colour = self._scene.shades[ref.id].text
            self._claim(ref, Label(caption, caption.box(box.center()), colour, _paper_backing()))

    def _label_zone(self, ref: Ref, box: QRectF, solids: BoxIndex) -> None:
        """Label an aisle or an obstacle on its long axis. An aisle's label keeps off whatever stands in the aisle."""
        seen = box.intersected(self._area)
        room = seen.adjusted(3, 0, -3, -3)
        bold = _fitted_caption(ref.id, self._names[ref.kind], room, self._largest - 2, self._smallest)
        if not bold:
            return
        caption = Caption.of(*(line._replace(bold=False) for line in bold.lines))
        spots = _spots_along(seen, caption)
        if ref.kind == "aisles":
            spots = filterfalse(solids.meets, spots)
            backing = colours.lane
        else:
            backing = _obstacle_backing(self._scene.plant.obstacles[ref.id])
        self._claim_first(ref, (Label(caption, spot, colours.faint_ink, backing) for spot in spots))

    def _claim(self, ref: Ref, label: Label) -> bool:
        """Give an item this label unless it overlaps another, and return whether that was done."""
        if self._taken.meets(label.box):
            return False
        self._taken.add(label.box)
        self.labels[ref] = label
        return True

    def _claim_first(self, ref: Ref, options: Iterator[Label]) -> None:
        """Give an item the first of these labels that overlaps no other, preferring one that hides no traffic."""
        best = list(islice(options, _BEST_SPOTS)) if self._bands else []
        best.sort(key=lambda label: self._traffic.meets(label.box))
        for label in chain(best, options):
            if self._claim(ref, label):
                return


def _can_hold_a_title(box: QRectF) -> bool:
    return min(box.width(), box.height()) > 14


def _fitted_caption(name: str, among: ShortNames, room: QRectF, largest: int, smallest: int) -> Caption | None:
    width = int(room.width())
    height = int(room.height())
    whole = whole_caption(name, "", width, height, largest, smallest)
    return whole or cut_caption(name, among, width, min(width, height), smallest)


def _is_labelled(obstacle: Obstacle) -> bool:
    """Columns get no label. Nor does a part outside the hall with a default name, such as "Outside 3"."""
    unnamed = obstacle.kind == "outside" and obstacle.id.rstrip("0123456789 ") == OBSTACLE_KINDS["outside"]
    return not (unnamed or OBSTACLE_STYLES[obstacle.kind].upright)


def _is_upright_obstacle(plant: Plant, ref: Ref) -> bool:
    return ref.kind == "obstacles" and OBSTACLE_STYLES[plant.obstacles[ref.id].kind].upright


def _edges(box: QRectF) -> Iterator[QRectF]:
    yield from (QRectF(box.left(), y, box.width(), 0) for y in (box.top(), box.bottom()))
    yield from (QRectF(x, box.top(), 0, box.height()) for x in (box.left(), box.right()))


def _obstacle_backing(obstacle: Obstacle) -> QColor:
    return colours.desk if obstacle.kind == "outside" else colours.keep_out


def _cell_labels(
    name: str,
    among: ShortNames,
    box: QRectF,
    area: QRectF,
    largest: int,
    solids: BoxIndex,
    lines: BoxIndex,
    shades: theme.Shades,
) -> Iterator[Label]:
    """Yield the labels that a cell or an area could have, the best first.

    Places along its edge that are clear of `solids` come first. Then come places just outside it that are clear of
    `lines` too, and last places over its machines, on a patch of paper.
    """
    seen = box.intersected(area)
    size = max(SMALLEST + 2, min(largest + 1, int(min(box.width(), box.height()) / 7)))
    captions = []
    for text_size in (size, max(SMALLEST + 1, size - 3)):
        if text := shortened(name, among, int(box.width()) - 6, text_size, True):
            captions.append(Caption.of(TextLine(text, text_size, True)))
    if not captions:
        return
    for inside, caption in product((True, False), captions):
        for spot in edge_spots(seen if inside else box, caption, inside):
            fits = seen.contains(spot) if inside else area.contains(spot) and not lines.meets(spot)
            if fits and not solids.meets(spot):
                yield Label(caption, spot, shades.text, shades.solid_floor if inside else None)
    caption = captions[-1]
    for row in range(0, int(seen.height() - caption.height), 4):
        for spot in list(edge_spots(seen, caption, inside=True))[:3]:
            yield Label(caption, spot.translated(0, row - 2), shades.text, _paper_backing())


def _spots_along(box: QRectF, caption: Caption) -> Iterator[QRectF]:
    """Yield places on a box's long axis. In a long box the ends come first, and in a short one the middle."""
    lengthwise = box.width() >= box.height()
    slack = (box.width() - caption.width if lengthwise else box.height() - caption.height) - 12
    slack = max(0.0, slack)
    is_long = slack > 6 * min(box.width(), box.height())
    for share in (-0.5, 0.5, 0.0, -0.25, 0.25) if is_long else (0.0, -0.4, 0.4):
        yield caption.box(box.center() + (QPointF(share * slack, 0) if lengthwise else QPointF(0, share * slack)))
