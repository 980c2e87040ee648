"""The report to sign: its sections in their order, on pages that are well filled."""

import datetime
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.canvas.charts import MOST_POINTS, DistanceChart
from cmlayout_gui.canvas.look.text import draw_text, elided
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.exports.report import tables
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.from_to import add_from_to
from cmlayout_gui.exports.report.front_page import FrontPage
from cmlayout_gui.exports.report.pages import Pages, ReportFigure
from cmlayout_gui.exports.report.plans import add_plans, details_of, key_of
from cmlayout_gui.exports.report.traffic_plans import add_traffic
from cmlayout_gui.exports.sheets.page import DOTS, in_dots, page_layout, painting, pdf_writer
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.files import write_atomically

_MARGIN = 18 * DOTS
_CHART = (760, 470)
"""The width and the height of the chart's picture."""
_DEPTHS = (1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7)
"""These shares of each page are filled in turn, until no page is left nearly empty."""
_WELL_FILLED = 0.5
"""A page that is filled to this share does not count as nearly empty."""


@dataclass(frozen=True)
class PdfReport:
    """A report that is ready to write. `with_charts` must run on the main thread, and the rest may run on any."""

    facts: ReportFacts
    chart: QImage | None = None

    @classmethod
    def of(
        cls, comparison: Comparison, progress: Progress = unwatched, names: tuple[str, str] = ("", "")
    ) -> "PdfReport":
        """Report on a comparison. `names` are those of its two layouts. Raises FileError."""
        return cls(ReportFacts.of(comparison, names, progress))

    @classmethod
    def of_one(cls, assessment: Assessment, progress: Progress = unwatched, name: str = "") -> "PdfReport":
        """Report on a layout that has no baseline, and so no saving. Raises FileError."""
        return cls(ReportFacts.of_one(assessment, name, progress))

    def with_charts(self) -> "PdfReport":
        if not len(self.facts.last.insights.moves.trips):
            return self
        with colours.for_paper():
            chart = DistanceChart()
            chart.show_insights(*(side.insights for side in reversed(self.facts.sides)))
            picture = chart.picture(*_CHART)
        chart.deleteLater()
        return replace(self, chart=picture)

    def write(self, path: Path, progress: Progress = unwatched) -> list[str]:
        """Write the PDF, and return the warnings about its text. Raises FileError."""
        plant = self.facts.plant
        title = one_line(plant.name) or "Plant layout"
        layout = page_layout("Letter" if plant.units in ("ft", "in") else "A4", False)
        frame = in_dots(layout).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        buffer = QBuffer()
        writer = pdf_writer(buffer, layout, title)
        with colours.for_paper(), painting(writer) as painter:
            front = FrontPage(self.facts, title, frame)
            body = self.body(front, frame, progress)
            pages = front.laid_out(body.numbers).drawings + body.drawings
            for number, page in enumerate(pages):
                progress("Writing the report", number / len(pages))
                if number:
                    writer.newPage()
                for drawing, box in page:
                    drawing(painter, box)
                _paint_footer(painter, frame, title, f"{datetime.date.today()}, page {number + 1} of {len(pages)}")
        write_atomically(path, bytes(buffer.data().data()))
        return painter.warnings()

    def body(self, front: FrontPage, frame: QRectF, progress: Progress = unwatched) -> Pages:
        """The pages after the first. They break earlier where that leaves more for a last page that is nearly empty."""
        tried = []
        details = details_of(self.facts, frame)
        key = key_of(self.facts, frame, details)
        for depth in _DEPTHS:
            progress("Laying out the report", 0.0)
            pages = Pages(frame, first=2)
            tried.append(pages)
            add_plans(pages, self.facts, details, key)
            add_traffic(pages, self.facts)
            pages.depth = depth
            tables.add_order(pages, self.facts, details)
            for add in (tables.add_vehicles, tables.add_parts, tables.add_cells, add_from_to):
                add(pages, self.facts)
            self._add_chart(pages)
            front.add_rest(pages)
            if min(pages.fills) >= _WELL_FILLED or len(pages.fills) > len(tried[0].fills):
                break
        return max(tried, key=lambda pages: round(min(pages.fills), 1))

    def _add_chart(self, pages: Pages) -> None:
        if self.chart is not None:
            marks = "Each flow is a ring before and a dot after" if self.facts.comparison else "Each flow is a dot"
            largest = "those with the most distance" if self.facts.pricing.is_distance else "the costliest"
            note = f"{marks}, and {largest} are named. Busy flows belong at the left."
            if any(len(side.insights.moves.trips) > MOST_POINTS or side.insights.unlisted for side in self.facts.sides):
                note += f" Only the {MOST_POINTS:,} largest are shown."
            height = pages.frame.width() * _CHART[1] / _CHART[0]
            pages.figures([ReportFigure("Distance and intensity", note, partial(_paint_picture, self.chart))], height)


def _paint_picture(picture: QImage, painter: QPainter, box: QRectF) -> None:
    spare = (box.width() - box.height() * picture.width() / picture.height()) / 2
    painter.setBrush(colours.paper)  # Qt gives an image in a PDF the opacity of the last brush
    painter.drawImage(box.adjusted(spare, 0, -spare, 0), picture)


def _paint_footer(painter: QPainter, frame: QRectF, title: str, page: str) -> None:
    foot = QPointF(0, 50)
    faint = colours.faint_ink
    draw_text(painter, frame.bottomLeft() + foot, elided(title, frame.width() - 260, 14), 14, faint)
    draw_text(painter, frame.bottomRight() + foot, page, 14, faint, align=1)
