"""Decide where the name of each item goes on the plan."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice, product

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import shortened
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan.labels import (
    SMALLEST,
    Caption,
    Label,
    Occupied,
    TextLine,
    cut_caption,
    edge_spots,
    whole_caption,
)
from cmlayout_gui.canvas.plan.machine_labels import FEW, Surroundings, cut_name_on, have_room_beside, name_on, number_on
from cmlayout_gui.canvas.plan.obstacles import LOOKS
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Obstacle, Plant, Ref
from cmlayout_gui.model.records.items import OBSTACLE_KINDS
from cmlayout_gui.model.text.short_names import ShortNames

_NAMED = ("machines", "cells", "areas", "aisles", "obstacles")
_BEST_SPOTS = 5  # of which one that hides no traffic is preferred


def _patch() -> QColor:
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
    """First the machines whose names fit on them, then cells and zones, and then the other machines.

    Only machines that are at rest get a label beside them, where it is not `covered` by other text.
    """
    plant = scene.plant
    labels = {}
    taken = Occupied(area)
    bands = list(bands)
    traffic = Occupied(area, bands)

    def claim(ref: Ref, label: Label) -> bool:
        if free := not taken.meets(label.box):
            taken.add(label.box)
            labels[ref] = label
        return free

    def claim_first(ref: Ref, options: Iterator[Label]) -> None:
        best = sorted(islice(options, _BEST_SPOTS if bands else 0), key=lambda label: traffic.meets(label.box))
        any(claim(ref, label) for label in chain(best, options))

    smallest = scene.labelling.smallest
    waiting = {}
    for ref, box in boxes.items():
        if ref.kind == "machines":
            machine = plant.machines[ref.id]
            label = None
            if box.height() > smallest + 1 and box.width() > smallest + 1:
                label = name_on(scene, machine, box, largest) or number_on(scene, machine, box)
            if not (label and claim(ref, label)):
                waiting[ref] = box

    cells = {ref: box for ref, box in boxes.items() if ref.kind == "cells" and min(box.width(), box.height()) > 14}
    # Where cells are too small for their machines' names, their own goes in the middle, and no search is needed.
    crowded = len(boxes) > 500 and len(labels) < len(boxes) / 10
    solids = Occupied(
        area, (box for ref, box in boxes.items() if not crowded and ref.kind in ("machines", "obstacles"))
    )
    walls = [QRectF(floor.left(), y - 2, floor.width(), 4) for y in (floor.top(), floor.bottom())]
    lines = Occupied(area, [*cells.values(), *walls])
    names = {kind: ShortNames.among(tuple(getattr(plant, kind))) for kind in _NAMED}
    for ref, box in cells.items():
        if crowded:
            if caption := _fitted(ref.id, names["cells"], box.adjusted(2, 0, -2, 0), smallest + 3, smallest):
                claim(ref, Label(caption, caption.box(box.center()), scene.shades[ref.id].text, _patch()))
            continue
        claim_first(ref, _cell_labels(ref.id, names["cells"], box, area, largest, solids, lines, scene.shades[ref.id]))

    for ref, box in boxes.items():
        if ref.kind == "aisles" and scene.gauge and scene.ways:
            continue  # its name would hide a band whose width is to be read
        if ref.kind == "aisles" or (ref.kind == "obstacles" and _is_labelled(plant.obstacles[ref.id])):
            seen = box.intersected(area)
            if caption := _fitted(ref.id, names[ref.kind], seen.adjusted(3, 0, -3, -3), largest - 2, smallest):
                caption = Caption.of(*(line._replace(bold=False) for line in caption.lines))
                spots = (spot for spot in _along(seen, caption) if ref.kind != "aisles" or not solids.meets(spot))
                backing = colours.lane if ref.kind == "aisles" else _ground(plant.obstacles[ref.id])
                claim_first(ref, (Label(caption, spot, colours.faint_ink, backing) for spot in spots))
        elif ref.kind == "areas" and min(box.width(), box.height()) > 14:
            shades = theme.Shades(colours.area, colours.paper, _patch(), colours.paper, colours.area)
            claim_first(ref, _cell_labels(ref.id, names["areas"], box, area, largest - 2, solids, lines, shades))

    if at_rest and have_room_beside(scene, waiting):
        edges = chain(bands, *map(_edges, (floor, *cells.values())))
        bodies = (box for ref, box in boxes.items() if ref.kind == "machines" or _stands(plant, ref))
        around = Surroundings(scene, area, edges, bodies, chain(covered, (label.box for label in labels.values())))
        # An overview should still show its cells, so there a label keeps to its own.
        overview = len(waiting) > FEW and scene.labelling.reach == 1
        homes = {ref.id: box.intersected(area) for ref, box in cells.items()} if overview else {}
        for ref, box in waiting.items():
            if label := around.label(ref.id, box.intersected(area), homes.get(plant.machines[ref.id].cell, area)):
                labels[ref] = label
    for ref, box in waiting.items():
        roomy = box.height() > smallest + 1 and box.width() > smallest + 1 and ref not in labels
        if roomy and (label := cut_name_on(scene, plant.machines[ref.id], box, names["machines"])):
            claim(ref, label)
    return labels


def _fitted(name: str, among: ShortNames, room: QRectF, largest: int, smallest: int) -> Caption | None:
    width = int(room.width())
    height = int(room.height())
    whole = whole_caption(name, "", width, height, largest, smallest)
    return whole or cut_caption(name, among, width, min(width, height), smallest)


def _is_labelled(obstacle: Obstacle) -> bool:
    """On a wall, "Outside 3" would tell the reader nothing."""
    unnamed = obstacle.kind == "outside" and obstacle.id.rstrip("0123456789 ") == OBSTACLE_KINDS["outside"]
    return not (unnamed or LOOKS[obstacle.kind].upright)


def _stands(plant: Plant, ref: Ref) -> bool:
    return ref.kind == "obstacles" and LOOKS[plant.obstacles[ref.id].kind].upright


def _edges(box: QRectF) -> Iterator[QRectF]:
    yield from (QRectF(box.left(), y, box.width(), 0) for y in (box.top(), box.bottom()))
    yield from (QRectF(x, box.top(), 0, box.height()) for x in (box.left(), box.right()))


def _ground(obstacle: Obstacle) -> QColor:
    return colours.desk if obstacle.kind == "outside" else colours.keep_out


def _cell_labels(
    name: str,
    among: ShortNames,
    box: QRectF,
    area: QRectF,
    largest: int,
    solids: Occupied,
    lines: Occupied,
    shades: theme.Shades,
) -> Iterator[Label]:
    """In a free corner; else just outside; else on a patch of paper over the machines."""
    seen = box.intersected(area)
    size = max(SMALLEST + 2, min(largest + 1, int(min(box.width(), box.height()) / 7)))
    captions = [
        Caption.of(TextLine(text, s, True))
        for s in (size, max(SMALLEST + 1, size - 3))
        if (text := shortened(name, among, int(box.width()) - 6, s, True))
    ]
    if not captions:
        return
    for inside, caption in product((True, False), captions):
        for spot in edge_spots(seen if inside else box, caption, inside):
            if (seen.contains(spot) if inside else area.contains(spot) and not lines.meets(spot)) and not solids.meets(
                spot
            ):
                yield Label(caption, spot, shades.text, shades.solid_floor if inside else None)
    caption = captions[-1]
    for row in range(0, int(seen.height() - caption.height), 4):
        for spot in list(edge_spots(seen, caption, inside=True))[:3]:
            yield Label(caption, spot.translated(0, row - 2), shades.text, _patch())


def _along(box: QRectF, caption: Caption) -> Iterator[QRectF]:
    """Places on a box's long axis."""
    lengthwise = box.width() >= box.height()
    play = (box.width() - caption.width if lengthwise else box.height() - caption.height) - 12
    play = max(0.0, play)
    for share in (-0.5, 0.5, 0.0, -0.25, 0.25) if play > 6 * min(box.width(), box.height()) else (0.0, -0.4, 0.4):
        yield caption.box(box.center() + (QPointF(share * play, 0) if lengthwise else QPointF(0, share * play)))
