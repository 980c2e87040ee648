"""The command `cmlayout import`, which makes or updates a project from tables."""

import codecs
from argparse import Namespace
from functools import partial

from cmlayout_gui.cli import terminal
from cmlayout_gui.cli.progress import watched
from cmlayout_gui.model.plant import LONGEST, Unit
from cmlayout_gui.model.progress import Progress, within
from cmlayout_gui.model.text.lengths import parse_floor, parse_length
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.drawings.opening import read_drawing
from cmlayout_gui.storage.files import check_writable
from cmlayout_gui.storage.project.project_file import write_project
from cmlayout_gui.storage.tables import sources
from cmlayout_gui.storage.tables.assembling.assembly import Imported, Options, assemble, plant_units
from cmlayout_gui.storage.tables.log import shortened


def run(arguments: Namespace) -> int:
    check_writable(arguments.output)
    if any(arguments.output.resolve() == path.resolve() for path in arguments.tables):
        raise terminal.UsageError(f"{arguments.output} is one of the tables, and would be overwritten.")
    if arguments.drawing and arguments.output.resolve() == arguments.drawing.resolve():
        raise terminal.UsageError(f"{arguments.output} is the drawing, and would be overwritten.")
    if arguments.drawing_units and not arguments.drawing:
        raise terminal.UsageError("--drawing-units needs --drawing.")
    try:
        codecs.lookup(arguments.encoding or "utf-8")
    except LookupError:
        raise terminal.UsageError(f"--encoding {arguments.encoding} is unknown. Try one such as cp1250.") from None
    plant, log = watched(partial(_import, arguments))
    write_project(plant, arguments.output)
    for warning in shortened(log.warnings):
        terminal.complain(f"warning: {warning}")
    for heading, lines in log.summary():
        print(f"{heading}:", *map(one_line, lines), sep="\n  ")
    print(f"Wrote {arguments.output}")
    return terminal.DONE


def _import(arguments: Namespace, progress: Progress) -> Imported:
    """Read the tables, and the drawing if there is one, as the flags direct, and assemble the plant from them."""
    into = terminal.load(arguments.into) if arguments.into else None
    tables, faults = sources.open_tables(arguments.tables, arguments.encoding, within(progress, 0, 0.4), into)
    for flag, apply in (("role", sources.apply_role), ("column", sources.apply_column)):
        for hint in getattr(arguments, flag):
            try:
                apply(tables, hint)
            except ValueError as error:
                faults.append(f"--{flag} {hint}: {error}")
    if arguments.role or arguments.column:
        sources.recognise(tables, into)
    options = partial(
        Options,
        into=into,
        keep_parts=not arguments.replace_parts,
        units=arguments.units,
        table_units=arguments.table_units,
        decimal={"point": ".", "comma": ",", None: ""}[arguments.decimal],
    )
    units = plant_units(tables, options())
    passage = None if arguments.passage is None else _passage(arguments.passage, units)
    try:
        floor = parse_floor(arguments.floor, units) if arguments.floor else None
    except ValueError as error:
        raise terminal.UsageError(f"--floor {error}") from None
    site = arguments.drawing and read_drawing(arguments.drawing, progress).site(units, arguments.drawing_units or "")
    chosen = options(floor=site.floor if site else floor, passage=passage)
    imported = assemble(tables, chosen, faults, within(progress, 0.4, 1))
    return imported._replace(plant=site.laid_under(imported.plant, imported.log)) if site else imported


def _passage(text: str, units: Unit) -> float:
    wanted = "--passage must be the cart's width, a length above 0 such as 1.2 or 1200mm"
    try:
        passage = parse_length(text, units)
    except ValueError as error:
        raise terminal.UsageError(f"{wanted}: {error}.") from None
    if not 0 < passage <= LONGEST:
        raise terminal.UsageError(f'{wanted}, not "{text}".')
    return passage
