"""The command `cmlayout form-cells`, which groups the machines into cells and saves the result."""

from argparse import Namespace
from functools import partial

from cmlayout_gui.analysis.cell_formation import cell_name, form_cells
from cmlayout_gui.cli import terminal
from cmlayout_gui.cli.progress import watched
from cmlayout_gui.cli.results import write_results
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.text.wording import count, listing, one_line
from cmlayout_gui.storage.files import check_writable

_MOST_BOTTLENECKS = 5


def run(arguments: Namespace) -> int:
    plant = scenarios.opened(terminal.load(arguments.file))
    check_writable(arguments.output)
    choices = arguments.goal, arguments.cells, arguments.max_size, arguments.seed, arguments.time
    formation = watched(partial(form_cells, plant, *choices))
    formed, fits = formation.applied()
    write_results({arguments.output: formed})
    if not formation.parts:
        terminal.complain("note: There are no routes, so the cells minimise the trips between them.")
    for remark in formation.remarks(formed, fits):
        terminal.complain(f"note: {remark}")
    if arguments.json:
        figures = {"efficacy": formation.efficacy, "trips_between": formation.trips_between}
        terminal.print_json(figures | {"cells": formation.members()})
        return terminal.DONE
    for cell in formation.members():
        print(one_line(f"{cell['id']}: {listing(cell['machines'], 12)}"))
        if cell["parts"]:
            print(one_line(f"  makes {listing(cell['parts'], 12)}"))
    print(formation.summary())
    for machine, number, parts, _ in formation.bottlenecks()[:_MOST_BOTTLENECKS]:
        print(one_line(f"Another {machine} in {cell_name(number)} would serve {count(parts, 'part')} there."))
    print(f"Wrote {arguments.output}")
    return terminal.DONE
