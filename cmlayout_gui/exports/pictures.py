"""Write a plan as a picture."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QSize
from PySide6.QtGui import QFontDatabase, QImage, QImageWriter
from PySide6.QtSvg import QSvgGenerator

from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.exports.painters import ExportPainter, SvgPainter
from cmlayout_gui.exports.sheets.key import no_room_for
from cmlayout_gui.exports.sheets.page import Page, pdf_writer
from cmlayout_gui.exports.sheets.poster import Poster
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.files import FileError, check_writable, write_atomically

NARROWEST = 200
"""The least width of a PNG, in pixels."""
USUAL_WIDTH = 2400
"""The default width of a PNG, unless its labels need more pixels."""
WIDEST = 12_000
"""The greatest width of a PNG, in pixels."""
_LEAST_PIXELS = 6
"""Text that is fewer pixels high than this cannot be read."""


def require_fonts(path: Path) -> None:
    """Raise FileError if there is no font. This starts Qt if need be, which only the main thread may do."""
    application(windows=False)
    if not QFontDatabase.families():
        raise FileError(f"Cannot write {path}: this machine has no font. Install one, such as fonts-dejavu-core.")


def export_plan(assessment: Assessment, path: Path, options: PlanOptions, progress: Progress = unwatched) -> list[str]:
    """Write a PNG, an SVG or a PDF, and return warnings of what cannot be read on it. Raises FileError."""
    suffix = path.suffix.lower()
    width = options.width
    if width is not None and not NARROWEST <= width <= WIDEST:
        raise FileError(f"Cannot write {path}: the width must be from {NARROWEST} to {WIDEST:,} pixels, not {width}.")
    require_fonts(path)
    with colours.for_paper():
        scene = Scene.of(assessment, options.flows, progress)
        progress("Drawing the plan", 0.0)
        if suffix == ".pdf":
            try:
                page = Page(scene, assessment.cost, options.paper, options.scale)
            except ValueError as error:
                raise FileError(f"Cannot write {path}: {error}.") from None
            return page.warnings(progress) + export_page(page, path, progress)
        poster = Poster(scene, assessment.cost)
        data, warnings = _svg(poster) if suffix == ".svg" else _png(poster, width or _width_for(poster), path)
    if left_out := poster.key.left_out:
        warnings.append(f"On this picture, {no_room_for(left_out, poster.plant)}. A DXF names each one.")
    progress("Writing", 0.0)
    write_atomically(path, data)
    return warnings


def export_page(page: Page, path: Path, progress: Progress) -> list[str]:
    """Write a page that is laid out already as a PDF, and return the warnings about its text. Raises FileError."""
    check_writable(path)
    require_fonts(path)
    buffer = QBuffer()
    warnings = page.print_on(pdf_writer(buffer, page.layout, one_line(page.plant.name)))
    progress("Writing", 0.0)
    write_atomically(path, bytes(buffer.data().data()))
    return warnings or []


def default_width(assessment: Assessment) -> int:
    return _width_for(Poster(Scene(assessment.plant, assessment.footprints), None))


def _width_for(poster: Poster) -> int:
    """Return a width in pixels at which the smallest label can be read."""
    return max(USUAL_WIDTH, 100 * round(0.013 * poster.width))


def _png(poster: Poster, width: int, path: Path) -> tuple[bytes, list[str]]:
    scale = width / poster.size.width()
    image = QImage(QSize(width, round(poster.size.height() * scale)), QImage.Format.Format_RGB32)
    if image.isNull():
        raise FileError(f"Cannot write {path}: there is not enough memory for a picture {width:,} pixels wide.")
    image.fill(colours.paper)
    painter = ExportPainter(image)
    with painter:
        painter.scale(scale, scale)
        poster.paint(painter)
    buffer = QBuffer()
    writer = QImageWriter(buffer, b"png")
    if not writer.write(image):
        raise FileError(f"Cannot write {path}: {writer.errorString()}.")
    warnings = painter.warnings()
    if scale * poster.key.least_text < _LEAST_PIXELS:
        warnings.append(f"At {width:,} pixels some labels are too small to read. Choose {_width_for(poster):,}.")
    return bytes(buffer.data().data()), warnings


def _svg(poster: Poster) -> tuple[bytes, list[str]]:
    buffer = QBuffer()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(poster.size)
    generator.setViewBox(QRect(0, 0, poster.size.width(), poster.size.height()))
    generator.setTitle(one_line(poster.title))
    generator.setDescription("Floor plan")
    painter = SvgPainter(generator)
    with painter:
        poster.paint(painter)
    svg = bytes(buffer.data().data())
    # Qt opens a group at each change of pen, mostly to leave it empty, and names no font to fall back on.
    svg = re.sub(rb"<g [^>]*>\s*</g>\s*", b"", svg)
    svg = re.sub(rb' font-family="([^"<>]*)"(?=[^<>]*>)', rb""" font-family="'\1', Verdana, sans-serif" """, svg)
    return painter.with_lines(svg), painter.warnings()
