"""The commands and their flags."""

import argparse
import math
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from typing import TypeVar, get_args

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.cli import commands, solving
from cmlayout_gui.exports import formats
from cmlayout_gui.exports.options import PAPERS, PlanOptions
from cmlayout_gui.model.plant import Objective, Unit
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from solvers import DEFAULT_METHOD, METHODS, Schedule

_Number = TypeVar("_Number", int, float)
_USAGE = """cmlayout [FILE]              open the designer
       cmlayout COMMAND FILE ...    work without a window"""


def parse(argv: list[str]) -> argparse.Namespace:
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

    def command(name: str, summary: str, files: tuple[str, ...] = ("file",)) -> argparse.ArgumentParser:
        subparser = subparsers.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:], allow_abbrev=False
        )
        for file in files:
            subparser.add_argument(file, metavar=file.upper(), type=Path, help="a project file")
        return subparser

    check = command("check", "report a layout's cost and violations")
    check.add_argument("--json", action="store_true", help="print the report as JSON")
    check.set_defaults(command=commands.check)
    _solve_flags(command("solve", "find a valid layout of low cost"))
    _export_flags(command("export", "write a floor plan, a drawing, a workbook or the exact model"))
    _import_flags(command("import", "make a project from tables of machines, routes or flows", files=()))
    _forming_flags(command("form-cells", "propose cells and part families from the routes"))
    compare = command("compare", "report what one layout saves over another", files=("before", "after"))
    compare.add_argument("-o", "--output", metavar="REPORT.pdf", type=Path, help="also write a report")
    compare.add_argument("--json", action="store_true", help="print the comparison as JSON")
    compare.set_defaults(command=commands.compare)
    command("schema", "print the project file's JSON Schema", files=()).set_defaults(command=commands.schema)
    command("self-test", "open the window, solve the example and export it", files=()).set_defaults(
        command=commands.self_test
    )

    if not argv or (len(argv) == 1 and argv[0] not in subparsers.choices and not argv[0].startswith("-")):
        return argparse.Namespace(command=commands.design, file=Path(argv[0]) if argv else None)
    arguments = parser.parse_args(argv)
    if "command" not in arguments:
        parser.error("give a file or a command")
    return arguments


def _solve_flags(solve: argparse.ArgumentParser) -> None:
    solve.set_defaults(command=solving.solve)
    add = solve.add_argument
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project; may be FILE")
    add("--method", choices=METHODS, default=DEFAULT_METHOD, help="default: %(default)s")
    add("--from-layout", action="store_true", help="start from the file's layout, repaired and completed if need be")
    add("--objective", choices=get_args(Objective), help="the cost to minimise, saved in OUT (default: the file's)")
    add("--seed", metavar="N", type=int, help="with --iterations, gives the same layout every time")
    add("--time", metavar="SECONDS", type=float, help="limit the whole search, all levels and runs together")
    add("--iterations", metavar="N", type=int, help="moves to try in one run")
    add("--threads", metavar="N", type=int, help="default: one for each core")
    add("--runs", metavar="N", type=int, default=1, help="keep the best of N runs, and report their spread")
    add("--json", action="store_true", help="print the result as JSON")

    add = solve.add_argument_group("for anneal").add_argument
    add("--max-moves", metavar="K", type=int, help="start from the file's layout, and move or turn at most K machines")
    add(
        "--freedom",
        metavar="F",
        type=float,
        help="with --from-layout: from 0 (only tidy up) to 1 (rearrange freely; default)",
    )
    add(
        "--alternatives",
        metavar="N",
        type=int,
        default=0,
        help="also save up to N good layouts that differ, as OUT-2, OUT-3, …",
    )

    schedule, add = Schedule(), solve.add_argument_group("the schedule of classic").add_argument
    add(
        "--temperature",
        metavar="T",
        type=temperature,
        default=schedule.temperature,
        help="the first temperature, or auto to derive it from two random layouts (default: %(default)g)",
    )
    add("--cooling", metavar="FACTOR", type=float, default=schedule.cooling, help="default: %(default)s")
    add("--steps", metavar="N", type=int, default=schedule.steps, help="temperatures (default: %(default)s)")
    add(
        "--trials",
        metavar="N",
        type=int,
        default=schedule.trials_per_item,
        help="trials for each item at each temperature (default: %(default)s)",
    )


def _import_flags(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_later("importing"))
    add = parser.add_argument
    add("tables", metavar="TABLE", type=Path, nargs="+", help="CSV, TSV, XLSX, XLS or ODS files")
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project")
    add("--floor", metavar="90x60", help="the floor's length and width (default: from a table, or proposed)")
    add("--units", choices=get_args(Unit), help="the project's unit (default: m, or ft for tables in feet)")
    add("--into", metavar="FILE", type=Path, help="update this project, keeping its layout")
    add("--replace-parts", action="store_true", help="with --into, remove the parts that the tables do not mention")
    add = parser.add_argument_group("where guessing fails").add_argument
    add(
        "--role",
        metavar="SOURCE=ROLE",
        action="append",
        default=[],
        help=f"what a file or sheet is: {', '.join(filter(None, ROLES))}",
    )
    add(
        "--column",
        metavar="[SOURCE:]HEADING=FIELD",
        action="append",
        default=[],
        help="what a column is, as in Bedarf=demand",
    )
    add("--table-units", choices=get_args(Unit), help="the unit of lengths that name none (default: the project's)")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers such as 1.200")
    add("--encoding", metavar="NAME", help="of text files that are not Unicode, such as cp1250")


def _export_flags(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=commands.export)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="PLAN",
        type=Path,
        required=True,
        help=" ".join(formats.PLANS | formats.DATA | formats.MODELS),
    )
    add("--width", metavar="PIXELS", type=int, help="a PNG's width (default: 2400 or more)")
    add("--paper", type=str.title, choices=PAPERS, default=PlanOptions().paper, help="a PDF's (default: %(default)s)")
    add("--scale", metavar="1:N|fit", type=scale, help="a PDF's (default: the largest round one that fits)")
    add(
        "--flows",
        choices=get_args(FlowDetail),
        default="cells",
        help="arrows between cells (default) or machines, routes along the aisles, or their traffic",
    )


def _forming_flags(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=_later("forming"))
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="where to save the project; may be FILE")
    add("--cells", metavar="N", type=count, help="exactly so many cells (default: as many as is best)")
    add("--max-size", metavar="N", type=count, help="the most machines in a cell")
    add(
        "--goal",
        choices=("efficacy", "trips"),
        default="efficacy",
        help="the best grouping efficacy (default), or the fewest trips between cells",
    )
    add("--seed", metavar="N", type=seed)
    add("--time", metavar="SECONDS", type=duration, help="default: from 1 to 20, by the plant's size")
    add("--json", action="store_true", help="print the cells as JSON")


def _later(module: str) -> Callable[[argparse.Namespace], int]:
    """A command whose libraries would slow every other one down."""
    return lambda arguments: int(import_module(f"cmlayout_gui.cli.{module}").run(arguments))


# argparse names a type's function in its message: "invalid count value".
def count(text: str) -> int:
    return _above(int(text), 0)


def seed(text: str) -> int:
    return _above(int(text), -1)


def duration(text: str) -> float:
    return _above(float(text), 0)


def scale(text: str) -> float | None:
    return None if text == "fit" else _above(float(text.removeprefix("1:")), 0)


def _above(value: _Number, least: int) -> _Number:
    if not least < value < math.inf:
        raise ValueError
    return value


def temperature(text: str) -> float | None:
    return None if text == "auto" else float(text)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print(f"cmlayout {metadata.version('cmlayout')}")
        parser.exit()
