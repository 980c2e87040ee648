"""`cmlayout [FILE]`, `check` and `export`."""

import json
from argparse import Namespace

from cmlayout_gui.cli import terminal
from cmlayout_gui.model import assessment
from cmlayout_gui.model.cost import Cost
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.wording import count, money, one_line
from cmlayout_gui.storage import model_file
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.storage.project_file import read_project


def design(arguments: Namespace) -> int:
    path = arguments.file or EXAMPLES[0].path
    loaded = read_project(path)
    with terminal.loading_qt():
        from cmlayout_gui.canvas.application import has_display

        if not has_display():
            raise terminal.UsageError(
                "There is no display, so the window cannot open. These work without one:\n"
                f"  cmlayout solve {path} -o solved.json\n"
                "  cmlayout export solved.json -o plan.png"
            )
        from cmlayout_gui.windows.launch import launch
    return launch(loaded, path)


def check(arguments: Namespace) -> int:
    plant = terminal.load(arguments.file)
    report = assessment.check(plant)
    if arguments.json:
        print(json.dumps(report.as_json(), indent=1))
    else:
        print("The layout is valid." if report.valid else f"{count(len(report.violations), 'violation')}:")
        for violation in report.violations:
            print(f"  {violation.kind:9} {one_line(violation.describe(plant))}")
        if report.cost:
            print()
            print_cost(plant, report.cost)
    return terminal.DONE if report.valid else terminal.INVALID


def export(arguments: Namespace) -> int:
    plant = terminal.load(arguments.file)
    if arguments.output.suffix.lower() in model_file.SUFFIXES:
        model_file.write_model(plant, arguments.output)
    else:
        with terminal.loading_qt():
            from cmlayout_gui.canvas.export import export_plan
        report = export_plan(plant, arguments.output, arguments.width, arguments.flows)
        if not report.valid:
            terminal.complain(f"warning: The plan shows {count(len(report.violations), 'violation')}.")
    print(f"Wrote {arguments.output}")
    return terminal.DONE


def print_cost(plant: Plant, cost: Cost) -> None:
    terminal.print_table([(name, money(value, plant.currency)) for name, value in cost.by_level(plant.objective)])
