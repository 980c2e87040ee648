"""Handing a layout over: plans, drawings, workbooks, models, prints and the report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QInputDialog, QMessageBox, QWidget

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.document.document import Document
from cmlayout_gui.exports import formats
from cmlayout_gui.exports import pictures as export
from cmlayout_gui.exports.options import PAPERS, PlanOptions
from cmlayout_gui.exports.report.report import PdfReport
from cmlayout_gui.exports.sheets.page import Page, advice_on, page_layout
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.file_dialogs import choose_output
from cmlayout_gui.windows.widgets.forms import ask_for
from cmlayout_gui.windows.widgets.messages import ask

_SCALES = {n: f"1:{n}" if n else "Fit the paper" for n in (None, 20, 50, 100, 200, 500, 1000)}
_PAPER = FormField("paper", "Paper", "choice", choices={paper: paper for paper in PAPERS})
_SCALE = FormField("scale", "Scale", "choice", choices=_SCALES)


def export_file(parent: QWidget, document: Document, kinds: Mapping[str, str]) -> None:
    """Ask for a file and its options, and export the layout to it. `kinds` describes each suffix that is on offer."""
    proposed = _proposed(document, "-plan.png" if ".png" in kinds else next(iter(kinds)))
    if (path := choose_output(parent, "Export", proposed, kinds)) is None:
        return
    options = PlanOptions(flows=document.view.flow_detail)
    suffix = path.suffix.lower()
    if suffix == ".png":
        usual = export.default_width(document.assessment)
        limits = (export.NARROWEST, export.WIDEST)
        width, accepted = QInputDialog.getInt(parent, "Export", "Width in pixels:", usual, *limits, 200)
        if not accepted:
            return
        options = replace(options, width=width)
    work: Callable[[Progress], list[str]] = partial(formats.export, Assessment(document.shown), path, options)
    if suffix == ".pdf":
        if (page := _ask_for_page(parent, document)) is None:
            return
        work = partial(export.export_page, page, path)
    if outcome := _write(parent, document, path, work):
        document.remarked.emit(outcome)


def print_plan(parent: QWidget, document: Document) -> None:
    """Ask for a paper, a scale and a printer, and print the plan. Ask again if the printer's paper is too small."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setFullPage(True)
    printer.setDocName(document.plant.name or "Floor plan")
    remark = ""
    while page := _ask_for_page(parent, document, _paper_in(printer), remark):
        # A printer refuses a QPageLayout that has no margins, so its paper and its orientation are set one by one.
        printer.setPageSize(page.layout.pageSize())
        printer.setPageOrientation(page.layout.orientation())
        dialog = QPrintDialog(printer, parent)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        accepted = dialog.exec()
        dialog.deleteLater()
        if not accepted:
            return
        printer.setPageOrientation(page.layout.orientation())
        if printer.pageLayout().fullRectPoints().adjusted(-3, -3, 3, 3).contains(page.layout.fullRectPoints()):
            _print(parent, page, printer)
            return
        held = printer.pageLayout().pageSize().name()
        remark = f"Nothing was printed: the printer's paper, {held}, is too small for a sheet of {page.paper}. "


def _paper_in(printer: QPrinter) -> str:
    """Return the name of the printer's paper, or "A4" if it is none of `PAPERS`."""
    size = printer.pageLayout().pageSize()
    return next((paper for paper in PAPERS if page_layout(paper, False).pageSize().isEquivalentTo(size)), "A4")


def _print(parent: QWidget, page: Page, printer: QPrinter) -> None:
    if (warnings := page.print_on(printer)) is None:
        ask(parent, "The printer did not take the plan.", "Choose another printer, or export a PDF and print that.")
    elif warnings:
        ask(parent, "The plan was printed, but not all of it can be read.", "\n\n".join(warnings))


def write_report(parent: QWidget, document: Document, gather: Callable[[Progress], PdfReport]) -> str:
    """Prepare a report, ask where to save it, and write it. Return a message on that, or "" if none was written."""
    try:
        findings = in_background(parent, "Preparing the Report", gather)
    except FileError as error:
        ask(parent, str(error))
        return ""
    proposed = _proposed(document, "-report.pdf")
    if findings and (path := choose_output(parent, "Save the Report", proposed, {".pdf": "PDF report"})):
        return _write(parent, document, path, partial(findings.with_charts().write, path))
    return ""


def _on_the_canvas(document: Document) -> str:
    return f"the layout on the canvas{f', in {document.path.name}' if document.path else ''}"


def _proposed(document: Document, ending: str) -> Path:
    """Propose a path for an export: the project's name with this ending, in the folder that was last used."""
    return document.folder / f"{document.path.stem if document.path else 'plant'}{ending}"


def _ask_for_page(parent: QWidget, document: Document, paper: str = "A3", remark: str = "") -> Page | None:
    """Ask for the paper and the scale, and return the page, or None if the user cancels. `remark` is shown first."""
    assessment = Assessment(document.shown)
    scene = in_background(parent, "Preparing the Plan", partial(Scene.of, assessment, document.view.flow_detail))
    intro = f"{remark}Fitting takes the largest round scale, so the print can be measured too."
    if scene is None:
        return None
    fields = {_PAPER: paper, _SCALE: None}
    build = partial(Page, scene, assessment.cost)
    page = ask_for(parent, "Paper and Scale", intro, fields, document.plant.units, build)
    return page and _with_room(parent, page)


def _with_room(parent: QWidget, page: Page) -> Page | None:
    """If the page is too small to identify every machine, warn of that, and offer one that suffices if there is one.

    Return the page that the user chooses, or None if the user cancels.
    """

    def offered(progress: Progress) -> Page:
        return (page.sufficient(progress) if page.shortfall else None) or page

    offer = in_background(parent, "Labelling the Plan", offered)
    if offer is None or not page.shortfall:
        return offer
    button = QMessageBox.StandardButton
    buttons = {button.No: f"Keep {page.title}", button.Cancel: "Cancel"}
    if offer is not page:
        buttons[button.Yes] = f"Use {offer.title}"
    advice = advice_on(None if offer is page else offer)
    return {button.Yes: offer, button.No: page}.get(ask(parent, page.shortfall, advice, buttons))


def _write(parent: QWidget, document: Document, path: Path, work: Callable[[Progress], list[str]]) -> str:
    """Write a file in the background, and show any error or warnings. Return a message on success, and otherwise ""."""
    document.folder = path.parent
    try:
        warnings = in_background(parent, f"Writing {path.name}", work, finishes=True)
    except FileError as error:
        ask(parent, str(error))
        return ""
    if warnings:
        ask(parent, f"{path.name} is written, but not all of it can be read.", "\n\n".join(warnings))
    return "" if warnings is None else f"Exported {path}"


def register(context: Context) -> None:
    parent = context.dialog_parent
    document = context.document

    def write_findings(gather: Callable[[Progress], PdfReport]) -> None:
        if outcome := write_report(parent, document, gather):
            context.say(outcome)

    def report_alone() -> None:
        plant = document.shown
        name = _on_the_canvas(document)
        write_findings(lambda progress: PdfReport.of_one(Assessment(plant), progress, name))

    def report() -> None:
        if (baseline := document.baseline) is None:
            mark = context.actions["mark-baseline"].trigger
            context.warn(document.why_no_baseline, {"Report on this layout": report_alone, "Mark today's layout": mark})
        else:
            plant = document.shown
            names = (f"the baseline, {baseline.title}", _on_the_canvas(document))
            write_findings(lambda progress: PdfReport.of(Comparison.against(baseline, plant), progress, names))

    add = partial(context.actions.add, "file/export", when=context.idle)
    write = partial(export_file, parent, document)
    tip = "The floor plan as PNG, SVG, PDF or DXF, or the plant as a workbook"
    add("export", "&Export…", partial(write, formats.PLANS | formats.DATA), "Ctrl+E", tip=tip)
    add("report", "Export Repor&t…", report, tip="A PDF of before and after, against the baseline")
    add("export-model", "Export Exact &Model…", partial(write, formats.MODELS), tip="For another solver")
    add("print", "&Print…", partial(print_plan, parent, document), QKeySequence.StandardKey.Print)
    context.actions.place("toolbar/file", "export", button="worded")
