"""The commands that need only a few lines each."""

from argparse import Namespace
from collections.abc import Mapping

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.cli import terminal
from cmlayout_gui.exports import formats
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost, why_unknown
from cmlayout_gui.model.costs.fleet import (
    Workload,
    figure_text,
    fleet_caveat,
    fleet_headings,
    trips_without_vehicle,
)
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import count, listing, one_line
from cmlayout_gui.storage.bundled import EXAMPLES, TUTORIAL, copy_into
from cmlayout_gui.storage.project.project_file import json_schema, read_project


def design(arguments: Namespace) -> int:
    """Open the designer on the file. Without a file, it opens the last project, or else the first example."""
    path = arguments.file or EXAMPLES[0].path
    loaded = read_project(path)
    with terminal.loading_qt():
        from cmlayout_gui.canvas.look.application import has_display

        if not has_display():
            raise terminal.UsageError(
                "There is no display, so the window cannot open. These work without one:\n"
                f"  cmlayout solve {path} -o solved.json\n"
                "  cmlayout export solved.json -o plan.png"
            )
        from cmlayout_gui.windows.shell.launch import launch
    return launch(loaded, path, resume=arguments.file is None)


def check(arguments: Namespace) -> int:
    plant = terminal.load(arguments.file)
    assessment = Assessment(plant)
    report = assessment.report
    if not report.complete:
        terminal.complain(f"warning: There are more violations than the {len(report.violations):,} that are listed.")
    if arguments.json:
        tell_of_placeholders(plant, beside_json=True)
        doubt = fleet_caveat(plant) if report.vehicles else ""
        if doubt:
            terminal.complain(f"warning: {doubt}")
        terminal.print_json(report.as_json())
    else:
        print("The layout is valid." if report.valid else f"{count(len(report.violations), 'violation')}:")
        for violation in report.violations:
            print(f"  {violation.kind:9} {one_line(violation.describe(plant))}")
        if report.vehicles:
            print()
            print_fleet(assessment, report.vehicles)
        if report.cost:
            print()
            tell_of_placeholders(plant, beside_json=False)
            print_cost(plant, report.cost)
    return terminal.DONE if report.valid else terminal.INVALID


def export(arguments: Namespace) -> int:
    assessment = Assessment(terminal.load(arguments.file))
    options = PlanOptions(flows=arguments.flows, width=arguments.width, paper=arguments.paper, scale=arguments.scale)
    with terminal.loading_qt():
        for warning in formats.export(assessment, arguments.output, options):
            terminal.complain(f"warning: {warning}")
    if arguments.output.suffix.lower() not in formats.MODELS and assessment.violations:
        terminal.complain(f"warning: The layout has {count(len(assessment.violations), 'violation')}.")
    print(f"Wrote {arguments.output}")
    return terminal.DONE


def compare(arguments: Namespace) -> int:
    # This is imported late, because networkx would slow the other commands down.
    from cmlayout_gui.cli import range_and_order

    before = terminal.load(arguments.before)
    after = terminal.load(arguments.after)
    path = arguments.output
    if arguments.uncertainty is not None:
        after = after.but(uncertainty=arguments.uncertainty)
    comparison = Comparison.of(before, after)
    if path:
        if path.suffix.lower() != ".pdf":
            raise terminal.UsageError(f"Cannot write {path}: a report's name must end in .pdf.")
        with terminal.loading_qt():
            from cmlayout_gui.exports.pictures import require_fonts
            from cmlayout_gui.exports.report.report import PdfReport
        require_fonts(path)
        names = arguments.before.name, arguments.after.name
        for warning in PdfReport.of(comparison, names=names).with_charts().write(path):
            terminal.complain(f"warning: {warning}")
    cautions = comparison.cautions()
    for caution in cautions:
        terminal.complain(f"warning: {caution}")
    if arguments.json:
        terminal.print_json(comparison.as_json() | range_and_order.asked_for(comparison, arguments))
        return terminal.DONE
    if totals := comparison.totals:
        old, new = map(comparison.pricing.text, totals)
        terminal.print_table([("Before", old), ("After", new)])
    print(one_line(comparison.summary()))
    for assumption in comparison.pricing.assumptions:
        if assumption not in cautions:
            print(assumption)
    if comparison.relocations:
        print(one_line(f"Relocated: {listing([each.new.id for each in comparison.relocations], 30)}"))
    range_and_order.print_range(comparison)
    range_and_order.print_order(comparison, whole=arguments.order)
    if path:
        print(f"Wrote {path}")
    return terminal.DONE


def tutorial(arguments: Namespace) -> int:
    copy_into(arguments.folder, TUTORIAL)
    print(f"Wrote {listing([file.name for file in TUTORIAL])} into {arguments.folder}")
    return terminal.DONE


def schema(arguments: Namespace) -> int:
    terminal.print_json(json_schema())
    return terminal.DONE


def self_test(arguments: Namespace) -> int:
    with terminal.loading_qt():
        from cmlayout_gui.windows.shell.self_test import run_self_test
    failure = run_self_test(print)
    if failure:
        terminal.complain(f"The self-test failed: {failure}")
    return terminal.INVALID if failure else terminal.DONE


def tell_of_placeholders(plant: Plant, beside_json: bool) -> None:
    """Say so if the figures rest on placeholders. Beside JSON this goes to stderr, so that the JSON stays valid."""
    doubt = caveat(plant)
    if doubt and beside_json:
        terminal.complain(f"warning: {doubt}")
    elif doubt:
        print(doubt)


def print_fleet(assessment: Assessment, fleet: Mapping[str, Workload]) -> None:
    plant = assessment.plant
    rows = ([name, *workload.texts()] for name, workload in fleet.items())
    terminal.print_table([[f"Vehicles, per {plant.period}", *fleet_headings(plant)], *rows])
    if trips := trips_without_vehicle(assessment, fleet):
        print(f"Trips without a vehicle: {figure_text(trips)}")
    if doubt := fleet_caveat(plant):
        print(doubt)


def print_cost(plant: Plant, cost: Cost) -> None:
    """Print the cost's caveats and then its table. The total comes last, where scripts look for it."""
    pricing = Pricing.of(plant)
    if pricing.caveat:
        print(pricing.caveat)
    if plant.passage is None:
        print("Access is not checked, as the plant has no passage.")
    elif cost.travel is None:
        print(f"The cost of travel is unknown {why_unknown(cost)}.")
    elif plant.objective != "travel":
        print(one_line(f"Along the cart's ways, the {pricing.noun.lower()} is {pricing.text(cost.travel)}."))
    terminal.print_table([(name, pricing.text(value)) for name, value in cost.by_level(plant.objective)])
