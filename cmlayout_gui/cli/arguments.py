"""The commands and their flags."""

import argparse
import math
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import TypeVar, get_args

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.cli import commands, solving
from cmlayout_gui.exports import formats
from cmlayout_gui.exports.options import PAPERS, PlanOptions, paper_named
from cmlayout_gui.model.plant import Objective, Unit
from cmlayout_gui.storage.drawings.units import UNITS
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from solvers import DEFAULT_METHOD, METHODS, Schedule

_Number = TypeVar("_Number", int, float)
_Run = Callable[[argparse.Namespace], int]
_USAGE = """cmlayout [FILE]              open the designer
       cmlayout COMMAND FILE ...    work without a window"""


def parse(argv: list[str]) -> argparse.Namespace:
    """Parse the arguments. The result's `command` is the function to call with them.

    No arguments, or a file name alone, open the designer.
    """
    # Abbreviated flags would stop working whenever a similar one is added.
    parser = argparse.ArgumentParser(
        prog="cmlayout",
        usage=_USAGE,
        description="Design, check and optimise factory layouts.",
        epilog="Exit status: 0 done; 1 the layout is invalid, or no valid one was found; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="cmlayout")

    def command(name: str, run: _Run, summary: str, files: str = "file") -> argparse.ArgumentParser:
        sentence = summary[0].upper() + summary[1:]
        subparser = subparsers.add_parser(name, help=summary, description=sentence, allow_abbrev=False)
        subparser.set_defaults(command=run)
        for file in files.split():
            subparser.add_argument(file, metavar=file.upper(), type=Path, help="a project file")
        return subparser

    check = command("check", commands.check, "report a layout's cost and violations")
    check.add_argument("--json", action="store_true", help="print the report as JSON")
    _solve_flags(command("solve", solving.solve, "find a valid layout of low cost"))
    _export_flags(command("export", commands.export, "write a floor plan, a drawing, a workbook or the exact model"))
    _import_flags(command("import", _later("importing"), "make a project from tables of machines, routes or flows", ""))
    _forming_flags(command("form-cells", _later("forming"), "propose cells and part families from the routes"))
    compare = command("compare", commands.compare, "report what one layout saves over another", "before after")
    compare.add_argument("-o", "--output", metavar="REPORT.pdf", type=Path, help="also write a report")
    _value(compare, "--uncertainty PERCENT", percentage, "by which each demand may be off (default: AFTER's, or 20)")
    compare.add_argument("--order", action="store_true", help="give every step of the relocation, also with --json")
    compare.add_argument("--json", action="store_true", help="print the comparison as JSON")
    tutorial = command("tutorial", commands.tutorial, "copy the tutorial's tables and drawing into a folder", files="")
    tutorial.add_argument("folder", metavar="FOLDER", type=Path, help="it is made if need be")
    command("schema", commands.schema, "print the project file's JSON Schema", files="")
    compile_ = command("compile", _later("compiling"), "compile the solver now, so that no run waits for it", files="")
    compile_.add_argument("file", metavar="FILE", type=Path, nargs="?", help="only what optimising this project needs")
    command("self-test", commands.self_test, "open the window, solve the example and export it", files="")

    if not argv or (len(argv) == 1 and argv[0] not in subparsers.choices and not argv[0].startswith("-")):
        return argparse.Namespace(command=commands.design, file=Path(argv[0]) if argv else None)
    arguments = parser.parse_args(argv)
    if "command" not in arguments:
        parser.error("give a file or a command")
    return arguments


def _solve_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    value = partial(_value, parser)
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project; may be FILE")
    add("--method", choices=METHODS, default=DEFAULT_METHOD, help="default: %(default)s")
    add("--from-layout", action="store_true", help="start from the file's layout, repaired and completed if need be")
    add("--objective", choices=get_args(Objective), help="the cost to minimise, saved in OUT (default: the file's)")
    value("--seed N", int, "with --iterations, gives the same layout every time")
    value("--time SECONDS", float, "limit the whole search, all levels and runs together")
    value("--iterations N", int, "changes to try in one run")
    value("--threads N", int, "default: one for each core")
    value("--runs N", int, "keep the best of N runs, and report their spread", default=1)
    add("--json", action="store_true", help="print the result as JSON")

    room = parser.add_argument_group("where room is lacking; both are saved in OUT")
    room.add_argument("--resize-cells", action="store_true", help="make every cell resizable that is not locked")
    _value(room, "--floor 90x60", str, "another length and width for the floor")

    value = partial(_value, parser.add_argument_group("for a running plant; each starts from the file's layout"))
    value("--max-moves K", int, "relocate at most K machines; one that turns counts too")
    value("--budget MONEY", float, "spend at most so much on relocations, each at its machine's move_cost")
    value("--horizon PERIODS", float, "minimise the cost of the relocations plus so many periods' handling")

    value = partial(_value, parser.add_argument_group("for anneal"))
    value("--freedom F", float, "with --from-layout: from 0 (only tidy up) to 1 (rearrange freely; default)")
    value("--alternatives N", int, "also save up to N good layouts that differ, as OUT-2, OUT-3, …", default=0)

    usual = Schedule()
    value = partial(_value, parser.add_argument_group("the schedule of classic"))
    first = "the first temperature, or auto to derive it from two random layouts (default: %(default)g)"
    value("--temperature T", temperature, first, usual.temperature)
    value("--cooling FACTOR", float, "default: %(default)s", usual.cooling)
    value("--steps N", int, "temperatures (default: %(default)s)", usual.steps)
    value("--trials N", int, "trials for each item at each temperature (default: %(default)s)", usual.trials_per_item)


def _import_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    value = partial(_value, parser)
    add("tables", metavar="TABLE", type=Path, nargs="+", help="CSV, TSV, XLSX, XLS or ODS files")
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project")
    floor = partial(_value, parser.add_mutually_exclusive_group())
    floor("--floor 90x60", str, "the floor's length and width (default: from a table, or proposed)")
    floor("--drawing HALL.dxf", Path, "put it under the plan, and make the floor as large as the hall in it")
    add("--passage", metavar="WIDTH", help="of the cart that must reach every machine; the cost is then its travel")
    add("--units", choices=get_args(Unit), help="the project's unit (default: m, or ft for tables in feet)")
    value("--into FILE", Path, "update this project, keeping its layout")
    add("--replace-parts", action="store_true", help="with --into, remove the parts that the tables do not mention")

    add = parser.add_argument_group("where guessing fails").add_argument
    hint = partial(add, action="append", default=[])
    hint("--role", metavar="SOURCE=ROLE", help=f"what a file or sheet is: {', '.join(filter(None, ROLES))}")
    hint("--column", metavar="[SOURCE:]HEADING=FIELD", help="what a column is, as in Bedarf=demand")
    add("--table-units", choices=get_args(Unit), help="the unit of lengths that name none (default: the project's)")
    add("--drawing-units", choices=UNITS, help="the drawing's unit (default: from its header, dimensions and doors)")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers such as 1.200")
    add("--encoding", metavar="NAME", help="of text files that are not Unicode, such as cp1250")


def _export_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    value = partial(_value, parser)
    suffixes = " ".join(formats.PLANS | formats.DATA | formats.MODELS)
    add("-o", "--output", metavar="PLAN", type=Path, required=True, help=suffixes)
    value("--width PIXELS", int, "a PNG's width (default: 2400 or more)")
    papers = f"a PDF's: {', '.join(paper.replace(' ', '-') for paper in PAPERS)} (default: %(default)s)"
    add("--paper", metavar="PAPER", type=paper_named, choices=PAPERS, default=PlanOptions().paper, help=papers)
    value("--scale 1:N|fit", scale, "a PDF's (default: the largest round one that fits)")
    flows = "arrows between cells (default) or machines, the cart's routes, or its traffic (default with a passage)"
    add("--flows", choices=get_args(FlowDetail), help=flows)


def _forming_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    value = partial(_value, parser)
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project; may be FILE")
    value("--cells N", count, "exactly so many cells (default: as many as is best)")
    value("--max-size N", count, "the most machines in a cell")
    goals = "the best grouping efficacy (default), or the fewest trips between cells"
    add("--goal", choices=("efficacy", "trips"), default="efficacy", help=goals)
    add("--seed", metavar="N", type=seed)
    value("--time SECONDS", duration, "default: from 1 to 20, by the plant's size")
    add("--json", action="store_true", help="print the cells as JSON")


def _value(
    group: argparse._ActionsContainer, usage: str, read: Callable[[str], object], summary: str, default: object = None
) -> None:
    """Add a flag that takes one value. `usage` gives the flag and its value as the help shows them: "--seed N"."""
    flag, metavar = usage.split()
    group.add_argument(flag, metavar=metavar, type=read, default=default, help=summary)


def _later(module: str) -> _Run:
    """Return a command that imports its module only when it runs, as its libraries would slow every other one down."""
    return lambda arguments: int(import_module(f"cmlayout_gui.cli.{module}").run(arguments))


# These functions have nouns for names, because argparse quotes the name in its message: "invalid count value".
def count(text: str) -> int:
    return _above(int(text), 0)


def seed(text: str) -> int:
    return _above(int(text), -1)


def duration(text: str) -> float:
    return _above(float(text), 0)


def percentage(text: str) -> float:
    value = float(text.removesuffix("%"))
    if not 0 <= value <= 100:
        raise argparse.ArgumentTypeError(f"{text} is not a percentage from 0 to 100")
    return value


def scale(text: str) -> float | None:
    """Read a scale such as "1:100" as 100, and "fit" as None."""
    return None if text == "fit" else _above(float(text.removeprefix("1:")), 0)


def _above(value: _Number, least: int) -> _Number:
    """Return the value if it is finite and above `least`, and otherwise raise ValueError."""
    if not least < value < math.inf:
        raise ValueError
    return value


def temperature(text: str) -> float | None:
    return None if text == "auto" else float(text)


class _Version(argparse.Action):
    """Prints the version and exits. Unlike argparse's own action, it looks the version up only when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print(f"cmlayout {metadata.version('cmlayout')}")
        parser.exit()
