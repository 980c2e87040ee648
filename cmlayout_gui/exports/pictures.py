"""Write a plan as a picture."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QSize
from PySide6.QtGui import QFontDatabase, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator

from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.exports.sheets.page import Page, painting, pdf_writer
from cmlayout_gui.exports.sheets.poster import Poster
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.files import FileError, check_writable, write_atomically

NARROWEST, USUAL_WIDTH, WIDEST = 200, 2400, 12_000


def require_fonts(path: Path) -> None:
    """It starts Qt if need be, which only the main thread may do. Raises FileError."""
    application(windows=False)
    if not QFontDatabase.families():
        raise FileError(f"Cannot write {path}: this machine has no font. Install one, such as fonts-dejavu-core.")


def export_plan(assessment: Assessment, path: Path, options: PlanOptions, progress: Progress = unwatched) -> None:
    """Write a PNG, an SVG or a PDF. Raises FileError."""
    suffix, width = path.suffix.lower(), options.width
    if width is not None and not NARROWEST <= width <= WIDEST:
        raise FileError(f"Cannot write {path}: the width must be from {NARROWEST} to {WIDEST:,} pixels, not {width}.")
    require_fonts(path)
    with colours.for_paper():
        scene = Scene.of(assessment, options.flows, progress)
        progress("Drawing the plan", 0.0)
        if suffix == ".pdf":
            try:
                data = _pdf(Page(scene, assessment.cost, options.paper, options.scale))
            except ValueError as error:
                raise FileError(f"Cannot write {path}: {error}.") from None
        else:
            poster = Poster(scene, assessment.cost)
            data = _svg(poster) if suffix == ".svg" else _png(poster, width or _width_for(poster), path)
    progress("Writing", 0.0)
    write_atomically(path, data)


def export_page(page: Page, path: Path, progress: Progress) -> None:
    """Write a page that is laid out already as a PDF. Raises FileError."""
    check_writable(path)
    require_fonts(path)
    with colours.for_paper():
        data = _pdf(page)
    progress("Writing", 0.0)
    write_atomically(path, data)


def default_width(assessment: Assessment) -> int:
    return _width_for(Poster(Scene(assessment.plant, assessment.footprints), None))


def _width_for(poster: Poster) -> int:
    """Enough pixels for the smallest label to be read."""
    return max(USUAL_WIDTH, 100 * round(0.013 * poster.size.width()))


def _pdf(page: Page) -> bytes:
    writer = pdf_writer(buffer := QBuffer(), page.layout, one_line(page.plant.name))
    with painting(writer) as painter:
        page.paint(painter)
    return bytes(buffer.data().data())


def _png(poster: Poster, width: int, path: Path) -> bytes:
    scale = width / poster.size.width()
    image = QImage(QSize(width, round(poster.size.height() * scale)), QImage.Format.Format_RGB32)
    if image.isNull():
        raise FileError(f"Cannot write {path}: there is not enough memory for a picture {width:,} pixels wide.")
    image.fill(colours.paper)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        poster.paint(painter)
    buffer = QBuffer()
    writer = QImageWriter(buffer, b"png")
    if not writer.write(image):
        raise FileError(f"Cannot write {path}: {writer.errorString()}.")
    return bytes(buffer.data().data())


def _svg(poster: Poster) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(poster.size)
    generator.setViewBox(QRect(0, 0, poster.size.width(), poster.size.height()))
    generator.setTitle(one_line(poster.title))
    generator.setDescription("Floor plan")
    with QPainter(generator) as painter:
        poster.paint(painter)
    svg = bytes(buffer.data().data())
    # Qt opens a group at each change of pen, mostly to leave it empty, and names no font to fall back on.
    svg = re.sub(rb"<g [^>]*>\s*</g>\s*", b"", svg)
    return re.sub(rb' font-family="([^"<>]*)"(?=[^<>]*>)', rb""" font-family="'\1', Verdana, sans-serif" """, svg)
