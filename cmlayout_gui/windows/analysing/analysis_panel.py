"""Charts and tables of where the cost and the space go. A click in any of them selects on the canvas."""

import math
from functools import cached_property, partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QStackedWidget, QWidget

from cmlayout_gui.analysis.flow_detail import ROUTED, FlowDetail
from cmlayout_gui.analysis.flow_ways import FlowWays
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.canvas.charts import Chart, DistanceChart, FromToChart, distance_unit
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.windows.analysing.few_moves_panel import FewMovesPanel
from cmlayout_gui.windows.analysing.marking import mark
from cmlayout_gui.windows.analysing.order_page import OrderPage
from cmlayout_gui.windows.analysing.range_page import RangePage
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.optimising.optimiser import Optimiser
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.layouts import column
from cmlayout_gui.windows.widgets.style import plain_label

_WORKING = "Working…"
_NO_TRIPS = "There are no trips yet. Import or add routes."
PAGES = {
    "from-to": ("From-to Chart", "Trips from each row to each column. The wheel zooms."),
    "distance": ("Distance and Intensity", "Each dot is a flow. Those towards the top right are worth shortening."),
    "parts": ("Cost by Part", ""),
    "moves": ("Costliest Flows", ""),
    "aisles": ("The Cart's Ways", ""),
    "space": ("Floor Use", ""),
    "fill": ("Fill of the Cells", "The machines with their clearances, as a share of each cell."),
    "few-moves": ("Saving against Relocations", ""),
    "range": ("How Sure Is the Saving", ""),
    "order": ("Order of Relocation", ""),
}
"""The title of each page, and the remark that goes above it, by the page's name."""


class AnalysisPanel(QWidget):
    """Shows one of the `PAGES` at a time, and brings it up to date after each edit while the panel is visible."""

    def __init__(self, context: Context, few_moves: FewMovesPanel) -> None:
        super().__init__()
        self._document = context.document
        # While the panel makes the plan show traffic, this holds the user's own choice of flows. That choice may be
        # None, so it is wrapped in a tuple.
        self._borrowed: tuple[FlowDetail | None] | None = None
        self.insights = BackgroundAnalysis(self, lambda plant, progress: Insights.of(plant, progress=progress))
        self.page = QComboBox()
        self.remark = plain_label(wrap=True)
        self._pointed = plain_label(style="hint")
        self.page.setAccessibleName("Analysis")
        self.page.addItems([title for title, _ in PAGES.values()])
        self.table = FiguresTable("Figures")
        self.few_moves = few_moves
        self.range = RangePage(context)
        self.order = OrderPage(context)
        self._own_pages: dict[str, QWidget] = {"few-moves": few_moves, "range": self.range, "order": self.order}
        self._stack = QStackedWidget()
        self._blank = QWidget()
        for widget in (self._blank, self.table, *self._own_pages.values()):
            self._stack.addWidget(widget)
        column(self.page, self.remark, (self._stack, 1), self._pointed, on=self)
        self._pointed.setMinimumWidth(1)
        self.table.picked.connect(self._select)
        self.page.currentIndexChanged.connect(self._turn_page)
        for signal in (self._document.edited, self.insights.ready, self._document.routed):
            signal.connect(self.recolour)

    @cached_property
    def from_to(self) -> FromToChart:
        """The from-to chart. Charts are slow to build, so each is built when it is first shown."""
        chart = FromToChart()
        self._add_chart(chart)
        return chart

    @cached_property
    def distances(self) -> DistanceChart:
        chart = DistanceChart()
        self._add_chart(chart)
        return chart

    def _add_chart(self, chart: Chart) -> None:
        chart.picked.connect(self._document.select)
        chart.pointed.connect(self._pointed.setText)
        self._stack.addWidget(chart)

    def hideEvent(self, event: QHideEvent) -> None:
        self._borrow_view()

    def _borrow_view(self) -> None:
        """Show traffic on the plan while the page on the cart's ways is open, and then restore the user's view."""
        view = self._document.view
        wanted = self.isVisible() and list(PAGES)[self.page.currentIndex()] == "aisles"
        if wanted and view.flow_detail not in ROUTED:
            self._borrowed = (view.chosen_style,)
            view.show_flows("traffic")
        elif not wanted:
            if self._borrowed and view.flow_style == "traffic":
                view.show_flows(*self._borrowed)
            self._borrowed = None

    def showEvent(self, event: QShowEvent) -> None:
        self._borrow_view()
        self.recolour()

    def recolour(self) -> None:
        """Redraw the current page, after a change of theme, an edit or the end of an analysis."""
        if not self.isVisible():
            return
        name = list(PAGES)[self.page.currentIndex()]
        plant = self._document.plant
        if name in self._own_pages:
            self._present(self._own_pages[name], "")
        elif not plant.machines or not all(item.placed for item in plant.items()):
            self._present(self._blank, "There is nothing to analyse until the machines are all placed. F5 does that.")
        elif name == "aisles" and (ways := self._document.flow_ways):
            if isinstance(ways, FlowWays):
                self._present(self.table, self._show_ways(ways))
            else:
                self._present(self._blank, str(ways))
        elif name != "aisles" and (insights := self.insights.of(plant)):
            doubts = Pricing.of(plant).assumptions if name in ("parts", "moves") else []
            self._present(self._show(name, insights), " ".join([_remark(name, insights), *doubts]).strip())
        elif self._stack.currentWidget() is self._blank:
            self._present(self._blank, _WORKING)
        else:
            # The page still shows an earlier layout. It is greyed rather than cleared, so that an edit does not make it
            # blink.
            self._stack.setEnabled(False)
            self.remark.setEnabled(False)

    def _turn_page(self) -> None:
        self._borrow_view()
        self._present(self._blank, _WORKING)
        self.recolour()

    def _present(self, widget: QWidget, remark: str) -> None:
        self._stack.setEnabled(True)
        self._stack.setCurrentWidget(widget)
        self.remark.setEnabled(True)
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self._pointed.setVisible(isinstance(widget, Chart))

    def _select(self, figures: FiguresRow) -> None:
        self._document.select(figures.refs, figures.parts)

    def _show(self, name: str, insights: Insights) -> QWidget:
        """Fill the chart or the table for the page of this name, and return that widget."""
        if name in ("from-to", "distance"):
            chart = self.from_to if name == "from-to" else self.distances
            chart.show_insights(insights)
            return chart
        plant = insights.plant
        moves = insights.moves
        pricing = Pricing.of(insights.plant)
        total = insights.total or 1.0
        area = f"Area ({plant.units}²)"
        unit = distance_unit(plant)

        def flow(row: int) -> FiguresRow:
            refs = [Ref("machines", insights.machines[end[row]]) for end in (moves.source, moves.target)]
            cost = pricing.text(moves.cost[row])
            figures = f"{moves.trips[row]:,.0f}", f"{moves.distance[row]:,.1f}", cost
            return FiguresRow(
                (f"{refs[0].id} → {refs[1].id}", *figures), moves.cost[row] / (moves.cost[0] or 1.0), refs
            )

        if name == "moves":
            last = "All trips" if pricing.is_distance else pricing.noun
            self.table.show_rows(("Flow", "Trips", f"One trip ({unit})", last), len(moves.cost), flow)
            return self.table
        if name == "parts":
            headings = ["Part", "Share", pricing.noun]
            most = max(insights.part_costs.values(), default=0) or 1.0
            rows = [
                FiguresRow((part, f"{cost / total:.1%}", pricing.text(cost)), cost / most, (), [part])
                for part, cost in insights.part_costs.items()
            ]
        elif name == "space":
            headings = ["Use", area, "Share"]
            floor = plant.floor.length * plant.floor.width
            rows = [
                FiguresRow((use, f"{size:,.1f}", f"{size / floor:.1%}"), size / floor)
                for use, size in insights.floor_use.items()
            ]
        else:
            headings = ["Cell", area, "Fill"]
            rows = [
                FiguresRow((cell, f"{size:,.1f}", f"{used / size:.0%}"), used / size, [Ref("cells", cell)])
                for cell, (size, used) in insights.fills.items()
            ]
        self.table.show_rows(headings, len(rows), rows.__getitem__)
        return self.table

    def _show_ways(self, found: FlowWays) -> str:
        """Fill the table with the cart's way for each flow, and return the remark that goes above it."""
        plant = found.plant
        ways = found.ways

        def row(number: int) -> FiguresRow:
            source, target, trips, length, _ = ways[number]
            texts = f"{source.id} → {target.id}", "no way" if math.isinf(length) else f"{length:,.1f}", f"{trips:,.0f}"
            return FiguresRow(texts, trips / ways[0].trips, [source.ref, target.ref])

        self.table.show_rows(("Flow", f"Way ({plant.units})", "Trips"), len(ways), row)
        if not ways:
            return _NO_TRIPS
        lines = [
            f"With {found.travel.cart}, the trips cover {found.distance:,.0f} {plant.units}.",
            f"The busiest stretch carries {count(round(found.bands.busiest), 'trip')}.",
        ]
        return "\n".join([*lines, *found.remarks()])


def _remark(name: str, insights: Insights) -> str:
    """Return the text above a page. It says what the figures leave out, if anything, and otherwise how to read them."""
    if name in ("distance", "parts", "moves") and insights.blocked:
        return (
            f"The cart has no way for {count(insights.blocked, 'flow')}, so the whole cost is unknown. "
            "Figures and shares leave out what depends on that. F6 mends the layout."
        )
    if name in ("distance", "moves") and insights.unlisted:
        return f"This shows a sample of the flows between copies. It leaves out {count(insights.unlisted, 'flow')}."
    return PAGES[name][1] if len(insights.moves.trips) or insights.blocked or name in ("space", "fill") else _NO_TRIPS


def register(context: Context) -> None:
    optimiser = context.find(Optimiser)
    panel = AnalysisPanel(
        context, FewMovesPanel(context.document, lambda: optimiser.choices.settings, partial(mark, context))
    )
    context.panels.add("wide", "Analysis", panel)
    context.closing.connect(panel.insights.shut_down)

    def show(page: int) -> None:
        context.panels.reveal(panel)
        panel.page.setCurrentIndex(page)

    for page, (name, (title, _)) in enumerate(PAGES.items()):
        keys = [f"Ctrl+{page + 1}"] if page < 9 else []
        context.actions.add("analyse/pages", f"analyse-{name}", title, partial(show, page), *keys)
