"""The tables of a report: the order of relocation, the vehicles, the parts and the cells."""

import math
from collections.abc import Callable

from cmlayout_gui.analysis.relocation_order import MEANING, Step
from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.pages import Pages
from cmlayout_gui.model.costs.fleet import figure_text, fleet_caveat, fleet_headings, trips_without_vehicle
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.text.wording import count, measure, money, number, percent

_MOST_PARTS = 20
"""The table of parts lists this many, and sums up the rest in one row."""
_MOST_CELLS = 40
"""The table of cells lists this many, and sums up the rest in one row."""
_NONE = "—"


def add_order(pages: Pages, facts: ReportFacts, details: dict[str, Rect]) -> None:
    plant = facts.plant
    steps = facts.order.steps
    if not (facts.comparison and steps):
        return

    def named(step: Step) -> str:
        machine = step.new or step.old
        return f"{step.machine} {machine.name if machine else ''}".rstrip()

    def new_size(step: Step) -> str:
        old = facts.sides[0].plant.machines.get(step.machine)
        new = step.new
        changes = step.action == "relocate" and old and new and new.resizable and resized(old, new)
        return f"{measure(new.length, '')}× {measure(new.width, '')}" if new and changes else ""

    def where(step: Step) -> str:
        ends = (side.plant.machines.get(step.machine) for side in facts.sides)
        places = [machine.body.centre for machine in ends if machine and machine.placed and step.mark]
        found = (next((name for name, detail in details.items() if detail.holds(at)), "") for at in places)
        return " → ".join(dict.fromkeys(filter(None, found)))

    texts: dict[str, Callable[[Step], str]] = {
        "Step": lambda step: str(step.number),
        "No.": lambda step: str(step.mark or ""),
        "Action": lambda step: step.action.capitalize(),
        facts.noun.capitalize(): named,
        "Detail": where,
        "From": lambda step: step.source_text,
        "To": lambda step: step.target_text,
        "New size": new_size,
        "Turn": lambda step: f"{step.turn}°" if step.turn else "",
        "Distance": lambda step: measure(step.distance, plant.units) if step.distance else "",
        "Outlay": lambda step: money(step.cost, plant.currency) if step.cost else "",
    }
    all_columns = {heading: [text(step) for step in steps] for heading, text in texts.items()}
    columns = {heading: cells for heading, cells in all_columns.items() if any(cells)}
    if columns["Step"] == columns.get("No."):
        del columns["Step"]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    priced = "Outlay" in columns
    if priced:
        rows.append(["Total", *[""] * (len(columns) - 2), money(facts.comparison.outlay, plant.currency)])
    note = f"No. is the number on the plans. Places are centres, in {plant.units} from the bottom left corner."
    refusal = facts.order.refusal
    pages.heading(
        "Relocations, in no order" if refusal else "Order of relocation", f"{refusal or facts.order.summary()} {note}"
    )
    pages.table(list(columns), rows, texts=range(list(columns).index("To") + 1), total=priced)
    if not refusal:
        pages.text(MEANING.replace("machine", facts.noun), colours.faint_ink)


def add_vehicles(pages: Pages, facts: ReportFacts) -> None:
    names = facts.vehicles_at_work
    plant = facts.plant
    if not names:
        return
    headings = fleet_headings(plant)
    rows = [
        [name, *([side.title] if facts.comparison else []), *(load.texts() if load else [_NONE] * len(headings))]
        for name in names
        for side in facts.sides
        for load in [side.fleet.get(name)]
    ]
    uncarried = trips_without_vehicle(facts.last.assessment, facts.last.fleet)
    sentences = [
        f"In a {plant.period}. Hours include empty runs and loading, and the number needed is those ÷ a vehicle's own.",
        f"{figure_text(uncarried)} trips have no vehicle." if uncarried else "",
        fleet_caveat(plant),
    ]
    labels = ["Vehicle", *(["Layout"] if facts.comparison else [])]
    pages.heading("Work of the vehicles", " ".join(filter(None, sentences)))
    pages.table([*labels, *headings], rows, texts=range(len(labels)))


def add_parts(pages: Pages, facts: ReportFacts) -> None:
    if not (sensitivity := facts.sensitivity):
        if costs := facts.last.insights.part_costs:
            pages.heading(f"{facts.pricing.noun} by part", f"{_unit(facts)}.")
            flows = [("Flows", facts.last.insights.total - sum(costs.values()))] if facts.plant.flows else []
            _shares(pages, facts, "Part", costs, _MOST_PARTS, *flows)
        return
    if not (stakes := sensitivity.stakes):
        return
    groups = [(stake.name, [stake]) for stake in stakes[:_MOST_PARTS]]
    if rest := stakes[_MOST_PARTS:]:
        groups.append((f"{len(rest):,} more", rest))
    rows = []
    text = _figure(facts, max(abs(sensitivity.saving), abs(stakes[0].saving)))
    for name, group in [*groups, ("Total", stakes)]:
        saving, low, high, share = (sum(getattr(s, key) for s in group) for key in ("saving", "low", "high", "share"))
        part = percent(share) if sensitivity.saving > 0 else _NONE
        rows.append([name, text(saving), part, text(low), text(high)])
    note = f"{_unit(facts)}, with demand off by up to {number(round(100 * sensitivity.share, 6))}%"
    pages.heading("What the saving rests on", f"{note}. {sensitivity.assumption}")
    whose = "Part or flow" if facts.plant.flows else "Part"
    pages.table([whose, "Saving", "Share of it", "At worst", "At best"], rows, total=True)


def add_cells(pages: Pages, facts: ReportFacts) -> None:
    plant = facts.plant
    pricing = facts.pricing
    levels = [side.cost.by_level(plant.objective) for side in facts.sides]
    cells = [dict(level[:-2]) for level in levels]
    if not any(cells):
        return
    pages.heading(f"{pricing.noun} by cell", f"{_unit(facts)}.")
    if not facts.comparison:
        _shares(pages, facts, "Where", cells[0], _MOST_CELLS, levels[0][-2])
        return
    names = list(cells[1] | cells[0])
    if len(names) > _MOST_CELLS:
        names.sort(key=lambda name: -abs(cells[0].get(name, 0) - cells[1].get(name, 0)))
    figures = [(name, [each.get(name, 0.0) for each in cells]) for name in names[:_MOST_CELLS]]
    if rest := names[_MOST_CELLS:]:
        figures.append((count(len(rest), "other cell"), [sum(each.get(n, 0.0) for n in rest) for each in cells]))
    figures += [(name, [level[row][1] for level in levels]) for name, row in (("Between cells", -2), ("Total", -1))]
    savings = ((name, Saving(before, after, pricing, plant.period)) for name, (before, after) in figures)
    text = _figure(facts, levels[0][-1][1])
    rows = [[name, *map(text, (each.before, each.after, each.amount)), percent_saved(each)] for name, each in savings]
    pages.table(["Where", "Before", "After", "Saving", "In percent"], rows, total=True)


def percent_saved(saving: Saving) -> str:
    return percent(saving.amount / saving.before) if saving.before else ""


def _unit(facts: ReportFacts) -> str:
    unit = facts.pricing.unit
    period = facts.plant.period
    return (
        f"In {unit} a {period}" if unit else f"For a {period}{'' if facts.pricing.is_money else ', and not in money'}"
    )


def _figure(facts: ReportFacts, total: float) -> Callable[[float], str]:
    """All of a table's figures get the decimals that suit its total, so that their digits line up."""
    size = facts.pricing.shown(total)
    if size >= 100:
        decimals = 0
    elif size >= 0.1 or not size:
        decimals = 2
    else:
        decimals = 2 - math.floor(math.log10(size))
    return lambda cost: f"{facts.pricing.shown(cost):z,.{decimals}f}".replace("-", "−")


def _shares(
    pages: Pages, facts: ReportFacts, heading: str, costs: dict[str, float], most: int, *others: tuple[str, float]
) -> None:
    ranked = sorted(costs.items(), key=lambda pair: -pair[1])
    total = facts.last.insights.total
    rest = [(f"{len(ranked) - most:,} more", sum(cost for _, cost in ranked[most:]))] if len(ranked) > most else []
    figures = [*ranked[:most], *rest, *others, ("Total", total)]
    text = _figure(facts, total)
    rows = [[name, text(cost), percent(cost / total) if total else _NONE] for name, cost in figures]
    pages.table([heading, facts.pricing.noun, "Share"], rows, total=True)
