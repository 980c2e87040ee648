"""The command `cmlayout solve`, which optimises a project's layout and reports on the result."""

import signal
import time
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from cmlayout_gui.analysis.baseline import Baseline, NoBaseline
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.spending import against_terms
from cmlayout_gui.cli import terminal
from cmlayout_gui.cli.commands import print_cost, tell_of_placeholders
from cmlayout_gui.cli.progress import polled
from cmlayout_gui.cli.results import write_results
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.edits.shapes import with_resizable
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.relocation import assumed
from cmlayout_gui.model.solving.remedies import Remedy
from cmlayout_gui.model.solving.result import Result, Spread, status_of
from cmlayout_gui.model.text.lengths import parse_floor
from cmlayout_gui.model.text.wording import count, listing, number, one_line
from cmlayout_gui.storage.files import check_writable
from solvers import CannotFit, Control, NoLayout, Schedule, Settings


def solve(arguments: Namespace) -> int:
    settings = _settings(arguments)
    plant = _with_room(terminal.load(arguments.file), arguments)
    plant = plant.but(objective=arguments.objective or plant.objective)
    if plant.objective == "travel" and plant.passage is None:
        raise terminal.UsageError(
            f"--objective travel needs a passage, and {arguments.file} has none. Give it the width of the cart: "
            'in the designer, or as "passage" in a file of version 2'
        )
    check_writable(arguments.output)
    warned = assumed(plant, settings)
    for assumption in warned:
        terminal.complain(f"warning: {assumption}")
    optimisation = Optimisation(plant, settings)
    began = time.monotonic()
    previous = signal.signal(signal.SIGINT, lambda *_: optimisation.control.stop())
    try:
        result = polled(optimisation.run, partial(_status, optimisation.control, plant), optimisation.control.stop)
        alternatives = _write(result, arguments.output)
    except NoLayout as failure:
        terminal.complain(str(failure))
        advice = [_advice(remedy, plant, settings) for remedy in optimisation.remedies]
        for line in advice:
            terminal.complain(line)
        if arguments.json:
            status = "infeasible" if isinstance(failure, CannotFit) else "not_found"
            report: dict[str, Any] = {"valid": False, "cost": None, "violations": [], "bound": None, "status": status}
            terminal.print_json(
                report | {"reason": str(failure), "advice": advice, "seconds": time.monotonic() - began}
            )
        return terminal.INVALID
    finally:
        signal.signal(signal.SIGINT, previous)

    for note in result.notes:
        if note not in warned:
            terminal.complain(f"note: {note}")
    if optimisation.control.stopped:
        terminal.complain("note: Stopped early. This is the best layout so far.")
    if len(alternatives) < settings.alternatives:
        found = count(len(alternatives), "good alternative")
        terminal.complain(f"note: Found {found}. The others were alike, or dear.")
    tell_of_placeholders(result.plant, arguments.json)
    if arguments.json:
        terminal.print_json(_as_json(result, settings, alternatives))
    else:
        _print_summary(optimisation, result)
        if settings.relocating:
            _print_relocations(Comparison.of(plant, result.plant), settings)
        _print_against_baseline(plant, result.plant)
        print(f"Wrote {arguments.output} after {result.seconds:.1f} s")
        for path, cost in alternatives.items():
            print(one_line(f"Wrote {path}, an alternative that costs {Pricing.of(plant).text(cost)}"))
    return terminal.DONE


def _print_relocations(comparison: Comparison, settings: Settings) -> None:
    terms = against_terms(comparison.before.plant, comparison.after.plant, comparison.outcome, settings)
    print(one_line(" ".join([comparison.summary(), *terms])))
    print(one_line(f"Relocated: {listing([each.new.id for each in comparison.relocations], 30) or 'none'}"))


def _print_against_baseline(start: Plant, found: Plant) -> None:
    """Print the saving against the stored baseline too, if that differs from the layout that the run started with.

    The window and the report measure against the baseline, so their figure would otherwise seem to disagree.
    """
    if not scenarios.baseline(start):
        return
    try:
        baseline = Baseline.of(found)
    except NoBaseline as lack:
        print(one_line(str(lack)))
        return
    if any(getattr(baseline.plant, kind) != getattr(start, kind) for kind in ("machines", "cells", "aisles")):
        sentences = " ".join([Comparison.against(baseline, found).summary(), *baseline.remarks])
        print(one_line(f"That is against the layout in the file. Against the baseline, {baseline.title}: {sentences}"))


def _with_room(plant: Plant, arguments: Namespace) -> Plant:
    """Apply --floor and --resize-cells, which give the solver more room."""
    if arguments.floor:
        try:
            floor = parse_floor(arguments.floor, plant.units)
        except ValueError as error:
            raise terminal.UsageError(f"--floor {error}") from None
        plant = plant.but(floor=plant.floor.but(length=floor.length, width=floor.width))
    if arguments.resize_cells:
        return with_resizable(plant, (key for key, cell in plant.cells.items() if not cell.locked))
    return plant


def _advice(remedy: Remedy, plant: Plant, settings: Settings) -> str:
    """Say which flags or edits would apply a remedy for a run that found no layout."""
    if not remedy.cells:
        floor = remedy.plant.floor
        return f"To try a larger floor, add --floor {number(floor.length)}x{number(floor.width)}."
    cells = [plant.cells[key] for key in remedy.cells]
    steps = []
    if locked := [cell.id for cell in cells if cell.locked]:
        steps.append(f"unlock {listing(locked, len(locked))}")
    if not all(cell.resizable for cell in cells):
        steps.append("add --resize-cells")
    if not settings.handles_constraints:
        steps.append("use --method anneal")
    return f"To let the solver resize {listing(remedy.cells, 30)}, {listing(steps or ['allow more --time'])}."


def _write(result: Result, output: Path) -> dict[Path, float]:
    """Write the best layout and its alternatives, and return the cost of each alternative by its file."""
    others = {output.with_stem(f"{output.stem}-{rank}"): plant for rank, plant in enumerate(result.alternatives, 2)}
    write_results({output: result.plant} | others)
    return dict(zip(others, result.alternative_totals, strict=True))


def _settings(arguments: Namespace) -> Settings:
    if arguments.method != "anneal" and (arguments.freedom is not None or arguments.alternatives):
        raise terminal.UsageError("--freedom and --alternatives are for --method anneal")
    for flag in ("max-moves", "budget", "horizon"):
        given = getattr(arguments, flag.replace("-", "_")) is not None
        if given and (arguments.freedom is not None or arguments.alternatives):
            raise terminal.UsageError(f"--{flag} goes with neither --freedom nor --alternatives")
    if arguments.freedom is not None and not arguments.from_layout:
        raise terminal.UsageError("--freedom needs --from-layout")
    cooling = {key: getattr(arguments, key) for key in ("temperature", "cooling", "steps")}
    try:
        return Settings(
            method=arguments.method,
            from_layout=arguments.from_layout,
            max_moves=arguments.max_moves,
            budget=arguments.budget,
            horizon=arguments.horizon,
            freedom=1.0 if arguments.freedom is None else arguments.freedom,
            alternatives=arguments.alternatives,
            seed=arguments.seed,
            seconds=arguments.time,
            iterations=arguments.iterations,
            runs=arguments.runs,
            threads=arguments.threads,
            schedule=Schedule(**cooling, trials_per_item=arguments.trials),
        )
    except ValueError as error:
        raise terminal.UsageError(f"--{error}") from None


def _status(control: Control, plant: Plant) -> tuple[str, float]:
    """Return the progress bar's text, which has the stage and the best cost so far, and the share that is done."""
    label = "least travel" if plant.objective == "travel" else "best"
    best = f", {label} {Pricing.of(plant).text(control.best.cost)}" if control.best else ""
    return control.progress.stage + best, control.progress.shown_fraction


def _spreads(result: Result) -> list[tuple[str, Spread]]:
    """Return how the cost varies over the runs: for each cell, then between the cells, and then in total."""
    runs = [cost.by_level(result.plant.objective) for cost in result.run_costs]
    return [(level[0][0], Spread.of([value for _, value in level])) for level in zip(*runs, strict=True)]


def _as_json(result: Result, settings: Settings, alternatives: dict[Path, float]) -> dict[str, Any]:
    report = result.report.as_json() | {"status": result.status, "bound": result.bound, "seconds": result.seconds}
    if settings.runs > 1 and result.run_costs:
        *cells, inter, total = (asdict(spread) for _, spread in _spreads(result))
        intra = dict(zip(result.plant.cells, cells, strict=True))
        report["runs"] = {"count": len(result.run_costs), "intra": intra, "inter": inter, "total": total}
    if result.proof:
        report["gap"] = result.gap
        report["levels"] = [
            {"cell": cell, "status": status_of(level), "cost": level.cost, "bound": level.bound, "gap": level.gap}
            for cell, level in result.levels
        ]
    if settings.alternatives:
        report["alternatives"] = [{"file": str(path), "cost": cost} for path, cost in alternatives.items()]
    return report | {"notes": list(result.notes)}


def _print_summary(optimisation: Optimisation, result: Result) -> None:
    cost = result.report.cost
    text = Pricing.of(result.plant).text
    assert cost is not None
    if optimisation.settings.runs > 1 and result.run_costs:
        rows = [(name, *map(text, asdict(spread).values())) for name, spread in _spreads(result)]
        terminal.print_table([(count(len(result.run_costs), "run"), "Best", "Mean", "Standard deviation"), *rows])
    elif result.proof and len(result.levels) > 1:
        between = "Between cells" if len(result.levels) > len(result.plant.cells) else "Floor and other cells"
        levels = [(cell or between, level) for cell, level in (*result.levels[1:], result.levels[0])]
        rows = [
            (name, text(level.cost), text(level.bound), f"{level.gap:.1%}", status_of(level))
            for name, level in (*levels, ("Total", result.proof))
        ]
        terminal.print_table([("", "Cost", "Bound", "Gap", "Status"), *rows])
    else:
        print_cost(result.plant, cost)
    print(one_line(result.summary(optimisation.start_cost)))
