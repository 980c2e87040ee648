"""The report for the plant manager: before and after, the saving, where it comes from, and what must move."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QPointF, QRectF
from PySide6.QtGui import QImage

from cmlayout_gui.analysis.comparison import Comparison, cost_of_moving
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.canvas.charts import DistanceChart, FromToChart
from cmlayout_gui.canvas.look.text import draw_text, elided
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.report.pages import Pages
from cmlayout_gui.exports.sheets.legend import Legend
from cmlayout_gui.exports.sheets.page import page_layout, painting, pdf_writer
from cmlayout_gui.model.plant import Machine
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import measure, money, one_line, percent_change
from cmlayout_gui.storage.files import FileError, write_atomically

_MOST_PARTS = 20
_CHART = (700, 400)


@dataclass(frozen=True)
class Findings:
    """Gathered on any thread. `with_charts` needs the main one, and `write` any again."""

    comparison: Comparison
    before: Insights
    after: Insights
    scenes: tuple[Scene, Scene, Scene]  # before, after, and the traffic after
    charts: tuple[QImage, ...] = ()

    @classmethod
    def of(cls, comparison: Comparison, progress: Progress = unwatched) -> "Findings":
        """Raises FileError."""
        progress("Comparing the layouts", 0.0)
        before, after = comparison.before, comparison.after
        old = Insights.of(comparison.costed_before, before.traffic, progress)
        new = Insights.of(after.plant, after.traffic, progress)
        if old is None or new is None or comparison.totals is None:
            raise FileError(f"There is nothing to report {comparison.why_unknown}.")
        scenes = Scene.of(before, None, progress), Scene.of(after, None, progress), Scene.of(after, "traffic", progress)
        return cls(comparison, old, new, scenes)

    def with_charts(self) -> "Findings":
        with colours.for_paper():
            distances, from_to = DistanceChart(), FromToChart()
            distances.show_insights(self.after, self.before)
            from_to.show_insights(self.after)
            pictures = distances.picture(*_CHART), from_to.picture(_CHART[0], _CHART[1] + 30)
        for chart in (distances, from_to):
            chart.deleteLater()
        return replace(self, charts=pictures)

    def write(self, path: Path, progress: Progress = unwatched) -> None:
        """Raises FileError."""
        plant = self.after.plant
        title = one_line(plant.name) or "Layout proposal"
        writer = pdf_writer(
            buffer := QBuffer(), page_layout("Letter" if plant.units in ("ft", "in") else "A4", False), title
        )
        with colours.for_paper(), painting(writer) as painter:
            pages = Pages(painter, writer, f"{title}, {datetime.date.today()}")
            pages.heading(title, size=32)
            sections = (self._headline, self._plans, self._costs, self._charts, self._traffic, self._moves, self._basis)
            for number, section in enumerate(sections):
                progress("Writing the report", number / len(sections))
                section(pages)
        write_atomically(path, bytes(buffer.data().data()))

    def _money(self, value: float) -> str:
        return money(value, self.after.plant.currency)

    def _headline(self, pages: Pages) -> None:
        comparison, period = self.comparison, self.after.plant.period
        (before, after), moved = comparison.totals or (0.0, 0.0), len(comparison.relocations)
        figures = {
            f"Cost a {period}, before": self._money(before),
            "After": self._money(after),
            "Saving": self._money(before - after),
        }
        figures |= {"Payback": payback} if (payback := comparison.payback) else {"Machines to move": f"{moved:,}"}
        box = pages.take(104)
        for number, (name, figure) in enumerate(figures.items()):
            tile = QRectF(box.left() + number * (box.width() + 12) / 4, box.top() + 6, (box.width() + 12) / 4 - 12, 82)
            pages.painter.fillRect(tile, colours.panel)
            colour = (colours.good if after <= before else colours.fault) if name == "Saving" else colours.ink
            draw_text(pages.painter, tile.topLeft() + QPointF(14, 27), name, 15, colours.faint_ink)
            text = elided(figure, tile.width() - 20, 25, True)
            draw_text(pages.painter, tile.topLeft() + QPointF(14, 63), text, 25, colour, True)
        pages.text(comparison.summary())
        for caution in comparison.cautions():
            pages.text(caution, colours.fault)

    def _plans(self, pages: Pages) -> None:
        height = pages.room / 2 - 70
        for title, scene in zip(("Before", "After"), self.scenes, strict=False):
            pages.heading(title, keep=height)
            _plan(pages, scene, height)

    def _costs(self, pages: Pages) -> None:
        objective = self.after.plant.objective
        old, new = (cost.by_level(objective) for cost in self.comparison.costs if cost)
        cells = dict(old[:-2]), dict(new[:-2])
        rows = [self._change(name, cells[0].get(name), cells[1].get(name)) for name in cells[1] | cells[0]]
        rows += [self._change(new[-2][0], old[-2][1], new[-2][1]), self._change("Total", old[-1][1], new[-1][1])]
        columns = {"Before": 2.0, "After": 2.0, "Saving": 2.0, "Change": 1.3}
        pages.heading("Cost by cell")
        pages.table({"Where": 4.0, **columns}, rows, total=True)
        before, after = self.before.part_costs, self.after.part_costs
        if names := sorted(after | before, key=lambda name: -max(before.get(name, 0), after.get(name, 0))):
            rows = [self._change(name, before.get(name), after.get(name)) for name in names[:_MOST_PARTS]]
            if rest := names[_MOST_PARTS:]:
                sums = (sum(costs.get(name, 0.0) for name in rest) for costs in (before, after))
                rows.append(self._change(f"{len(rest):,} more", *sums))
            pages.heading("Cost by part")
            pages.table({"Part": 4.0, **columns}, rows)

    def _change(self, name: str, before: float | None, after: float | None) -> list[str]:
        if before is None or after is None:
            return [name, *("–" if value is None else self._money(value) for value in (before, after)), "", ""]
        return [name, *map(self._money, (before, after, before - after)), percent_change(before, after)]

    def _charts(self, pages: Pages) -> None:
        texts = {
            "Distance and intensity": "Each mark is a move: a ring before, a dot after. Busy moves belong at the left.",
            "From-to chart": f"Trips a {self.after.plant.period} from each row to each column, after.",
        }
        for (title, text), image in zip(texts.items(), self.charts, strict=True):
            height = pages.frame.width() * image.height() / image.width()
            pages.heading(title, keep=height + 40)
            pages.text(text, colours.faint_ink)
            pages.painter.drawImage(pages.take(height), image)

    def _traffic(self, pages: Pages) -> None:
        scene, plant = self.scenes[2], self.after.plant
        if (ways := scene.ways) and ways.bands.busiest:
            pages.heading("Traffic along the cart's ways, after", keep=700)
            pages.text(
                f"With {ways.travel.cart}, the trips of a {plant.period} cover {ways.distance:,.0f} {plant.units}. "
                f"The widest band carries {ways.bands.busiest:,.0f} trips. {' '.join(scene.remarks)}"
            )
            legend = Legend(replace(scene, violations=(), remarks=()), None, pages.frame.width(), 4, most_cells=0)
            _plan(pages, scene, min(700, pages.room - legend.height - 10))
            box = pages.take(legend.height + 10)
            legend.paint(pages.painter, box.left(), box.top() + 20)

    def _moves(self, pages: Pages) -> None:
        plant, moves = self.after.plant, self.comparison.relocations

        def place(machine: Machine | None) -> str:
            return f"{machine.x:,.2f}; {machine.y:,.2f}" if machine else "new"

        pages.heading("Machines to move")
        pages.text(
            f"Centres, in {plant.units} from the floor's bottom left corner." if moves else "None.", colours.faint_ink
        )
        rows = [
            [
                f"{move.new.id} {move.new.name}",
                move.new.cell,
                place(move.old),
                place(move.new),
                f"{turn}°" if (turn := (move.new.rotation - (move.old or move.new).rotation) % 360) else "",
                "" if move.distance is None else f"{move.distance:,.2f} {plant.units}",
                self._money(cost) if (cost := cost_of_moving(plant, move.new)) else "",
            ]
            for move in moves
        ]
        columns = {"Machine": 3.2, "Cell": 1.7, "From x; y": 2.2, "To x; y": 2.2, "Turn": 0.9, "Distance": 1.5}
        priced = bool(self.comparison.outlay)
        pages.table(columns | ({"Cost": 1.5} if priced else {}), [row if priced else row[:-1] for row in rows], texts=2)

    def _basis(self, pages: Pages) -> None:
        plant = self.after.plant
        between = "from machine to machine" if plant.objective == "direct" else "between the cells' centres"
        distance = (
            f"the {plant.distance.replace('_', ' ').replace('eu', 'Eu')} distance between centres. "
            f"Moves between cells are measured {between}, and not along the aisles"
        )
        if plant.objective == "travel" and plant.passage:
            distance = (
                f"the shortest way of a cart {measure(plant.passage, plant.units)} wide, from the pick-up point to the "
                "drop-off point, round all machines and obstacles and through no other cell"
            )
        pages.heading("How the cost is counted", keep=110)
        pages.text(
            f"A move costs its trips × its rate × {distance}. Demands are for a "
            f"{plant.period}, and copies of a machine share its trips evenly. Payback is the cost of moving ÷ the "
            "saving, without interest or lost production.",
            colours.faint_ink,
        )


def _plan(pages: Pages, scene: Scene, height: float) -> None:
    extent = scene.extent
    box = pages.take(min(height, pages.frame.width() * extent.width / extent.length + 50))
    viewport = Viewport.fitting(extent, box.adjusted(4, 6, -4, -34))
    PlanPainter(pages.painter, scene, viewport, box.adjusted(0, 0, 0, -28)).paint()
    symbols.scale_bar(
        pages.painter, QPointF(viewport.box(extent).right(), box.bottom() - 2), viewport.scale, scene.plant.units, 80
    )
