"""Decide where the name of each item goes on the plan."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice, product

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import elided
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import sides
from cmlayout_gui.canvas.plan.labels import (
    SMALLEST,
    Caption,
    Label,
    Occupied,
    TextLine,
    edge_spots,
    fitted_caption,
    machine_caption,
)
from cmlayout_gui.canvas.plan.obstacles import LOOKS
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.plant import Obstacle, Ref
from cmlayout_gui.model.text.wording import measure

_BEST_SPOTS = 5  # of which one that hides no traffic is preferred


def _patch() -> QColor:
    return theme.faded(colours.paper, 0.85)


def place_labels(
    scene: Scene, boxes: Mapping[Ref, QRectF], floor: QRectF, area: QRectF, largest: int, bands: Iterable[QRectF] = ()
) -> dict[Ref, Label]:
    """Machines choose first, as they have only their own box. Cells and zones take what is left."""
    plant, labels, taken = scene.plant, {}, Occupied(area)
    traffic = Occupied(area, bands)

    def claim(ref: Ref, label: Label) -> bool:
        if free := not taken.meets(label.box):
            taken.add(label.box)
            labels[ref] = label
        return free

    def claim_first(ref: Ref, options: Iterator[Label]) -> None:
        best = sorted(islice(options, _BEST_SPOTS), key=lambda label: traffic.meets(label.box))
        any(claim(ref, label) for label in chain(best, options))

    for ref, box in boxes.items():
        if ref.kind == "machines" and box.height() >= SMALLEST + 1 and box.width() >= 10:
            machine = plant.machines[ref.id]
            subtitle, backing = machine.name, scene.shades_of(machine).machine
            if machine.resizable:
                subtitle = f"{machine.name} {measure(machine.length * machine.width, f'{plant.units}²')}"
                backing = scene.shades_of(machine).department
            elif machine.outline_path:
                backing = theme.faded(backing, 0.55)
            backing = colours.paper if machine.placeholders else backing
            for room in [sides.clear_of_marks(machine, box), box] if plant.has_sides(machine) else [box]:
                if caption := machine_caption(ref.id, subtitle, int(room.width()) - 3, int(room.height()) - 2, largest):
                    claim(ref, Label(caption, caption.box(room.center()), colours.ink, backing))
                    break

    cells = {ref: box for ref, box in boxes.items() if ref.kind == "cells" and min(box.width(), box.height()) > 14}
    # Where cells are too small for their machines' names, their own goes in the middle, and no search is needed.
    crowded = len(boxes) > 500 and len(labels) < len(boxes) / 10
    solids = Occupied(
        area, (box for ref, box in boxes.items() if not crowded and ref.kind in ("machines", "obstacles"))
    )
    walls = [QRectF(floor.left(), y - 2, floor.width(), 4) for y in (floor.top(), floor.bottom())]
    lines = Occupied(area, [*cells.values(), *walls])
    for ref, box in cells.items():
        if crowded:
            if caption := fitted_caption(ref.id, "", int(box.width()) - 4, int(box.height()), SMALLEST + 3):
                claim(ref, Label(caption, caption.box(box.center()), scene.shades[ref.id].text, _patch()))
            continue
        claim_first(ref, _cell_labels(ref.id, box, area, largest, solids, lines, scene.shades[ref.id]))

    for ref, box in boxes.items():
        if ref.kind == "aisles" and scene.gauge and scene.ways:
            continue  # its name would hide a band whose width is to be read
        if ref.kind == "aisles" or (ref.kind == "obstacles" and not LOOKS[plant.obstacles[ref.id].kind].upright):
            seen = box.intersected(area)
            if caption := fitted_caption(ref.id, "", int(seen.width()) - 6, int(seen.height()) - 3, largest - 2):
                caption = Caption.of(*(line._replace(bold=False) for line in caption.lines))
                spots = (spot for spot in _along(seen, caption) if ref.kind != "aisles" or not solids.meets(spot))
                backing = colours.lane if ref.kind == "aisles" else _ground(plant.obstacles[ref.id])
                claim_first(ref, (Label(caption, spot, colours.faint_ink, backing) for spot in spots))
        elif ref.kind == "areas" and min(box.width(), box.height()) > 14:
            shades = theme.Shades(colours.area, colours.paper, _patch(), colours.paper, colours.area)
            claim_first(ref, _cell_labels(ref.id, box, area, largest - 2, solids, lines, shades))
    return labels


def _ground(obstacle: Obstacle) -> QColor:
    return colours.desk if obstacle.kind == "outside" else colours.keep_out


def _cell_labels(
    name: str, box: QRectF, area: QRectF, largest: int, solids: Occupied, lines: Occupied, shades: theme.Shades
) -> Iterator[Label]:
    """In a free corner; else just outside; else on a patch of paper over the machines."""
    seen = box.intersected(area)
    size = max(SMALLEST + 2, min(largest + 1, int(min(box.width(), box.height()) / 7)))
    captions = [
        Caption.of(TextLine(elided(name, box.width() - 6, s, True), s, True))
        for s in (size, max(SMALLEST + 1, size - 3))
    ]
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
