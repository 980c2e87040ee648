"""What the figures of a report rest on, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cmlayout_gui.canvas.charts import distance_unit
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.model.costs.fleet import fleet_caveat
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import Flow, Machine, Part, Plant, Vehicle
from cmlayout_gui.model.text.wording import count, listing, measure, money, number

_MOST_NAMES = 4
"""A list of names within a sentence is cut short after this many."""
_MOST_PLACEHOLDERS = 200
"""The report names this many of the records that have made-up values."""
_MOST_VIOLATIONS = 200
"""The report describes this many violations of a layout, and only counts the rest."""


class Statement(NamedTuple):
    """One titled row of the front page. If it `warns`, its title is red."""

    title: str
    paragraphs: Sequence[str]
    warns: bool = False


def statements(facts: ReportFacts) -> list[Statement]:
    comparison = facts.comparison
    violations = list(_violations(facts))
    placeholders = list(_placeholders(facts))
    said = {caveat(side.plant) for side in facts.sides} | {facts.pricing.caveat}
    cautions = [each for each in comparison.cautions() if each not in said] if comparison else []
    valid = "Neither layout has any." if comparison else "None."
    found = [
        Statement("Cautions", [" ".join(cautions)] if cautions else [], warns=True),
        Statement("Violations", violations or [valid], warns=bool(violations)),
        Statement("Placeholders", placeholders or ["None: no size, demand or flow is made up."], bool(placeholders)),
        Statement("Rates", list(_rates(facts)), warns=not (facts.pricing.is_money or facts.pricing.is_distance)),
        Statement("Vehicles", list(_vehicles(facts)) or ["None is given."]),
        Statement("Trips", [" ".join(_trips(facts))]),
        Statement("Distance", [_distance(facts)]),
        Statement("Outlay", list(_outlay(facts))),
    ]
    return [statement for statement in found if statement.paragraphs]


def _violations(facts: ReportFacts) -> Iterator[str]:
    for side in facts.sides:
        if violations := side.assessment.violations:
            told = [f"{each.describe(side.plant).rstrip('.')}." for each in violations[:_MOST_VIOLATIONS]]
            more = len(violations) - len(told)
            rest = [f"There are {more:,} more."] if more else []
            yield " ".join([f"{side.title}:", *told, *rest])


def _placeholders(facts: ReportFacts) -> Iterator[str]:
    found = {}
    for side in facts.sides:
        plant = side.plant
        records: list[Machine | Part] = [*plant.machines.values(), *plant.parts.values()]
        names = [each.id for each in records if each.placeholders]
        names += [f"{flow.source} → {flow.target}" for flow in plant.flows if flow.placeholders]
        if names:
            found[f"{caveat(plant)} Made up for: {listing(names, _MOST_PLACEHOLDERS)}."] = side.title
    return (f"{title}: {text}" if len(found) > 1 else text for text, title in found.items())


def _rates(facts: ReportFacts) -> Iterator[str]:
    plant = facts.plant
    pricing = facts.pricing
    if pricing.is_distance:
        yield "None is given, by a part, a flow or a vehicle. So every figure is a distance travelled, and not money."
        return
    if pricing.caveat:
        yield pricing.caveat
    levels = [_rates_of(loads, level, plant) for level, loads in enumerate(_loads_by_level(plant))]
    places = ("Within a cell", "Between cells") if plant.cells else ("", f"Between {facts.noun}s")
    yield from (f"{place}: {text}." for place, text in zip(places, levels, strict=True) if text)


def _loads_by_level(plant: Plant) -> tuple[list[Part | Flow], list[Part | Flow]]:
    """Return the parts and flows that have trips within a cell, and those that have other trips."""
    homes = {step: {plant.machines[key].cell for key in keys} for step, keys in plant.stations().items()}
    routes: list[tuple[Part | Flow, Sequence[str]]] = [(p, p.route) for p in plant.parts.values() if p.trips]
    routes += [(flow, (flow.source, flow.target)) for flow in plant.flows if flow.amount]
    within = []
    between = []
    for load, route in routes:
        legs = [(homes[a], homes[b]) for a, b in pairwise(route) if a != b]
        if any((a & b) - {""} for a, b in legs):
            within.append(load)
        if any(len(a | b) > 1 or "" in a for a, b in legs):
            between.append(load)
    return within, between


def _rates_of(loads: Sequence[Part | Flow], level: int, plant: Plant) -> str:
    groups: defaultdict[str, list[Part | Flow]] = defaultdict(list)
    for load in loads:
        vehicle = plant.carriers(load)[level]
        if (load.intra_rate, load.inter_rate)[level] is not None:
            groups["own rate of"].append(load)
        elif vehicle and vehicle.rate is not None:
            groups[f"{vehicle.id} at"].append(load)
        else:
            groups[""].append(load)
    told = []
    for source, group in groups.items():
        rates = [plant.rates(load)[level] for load in group]
        ends = dict.fromkeys(_rate(rate, plant.currency if source else "") for rate in (min(rates), max(rates)))
        names = f" ({listing(list(map(_name, group)), _MOST_NAMES)})" if len(groups) > 1 else ""
        rate = f"{source or 'no rate, counted as'} {' to '.join(ends)} per {distance_unit(plant)}"
        told.append(f"{rate} for {_counted(group)}{names}")
    return "; ".join(told)


def _rate(rate: float, currency: str) -> str:
    """Format a rate with enough digits for a reader to work the cost out again."""
    figure = number(float(f"{rate:.4g}"))
    return f"{currency}{figure}" if len(currency) == 1 else f"{figure} {currency}".rstrip()


def _name(load: Part | Flow) -> str:
    return load.id if isinstance(load, Part) else f"{load.source} → {load.target}"


def _counted(loads: Sequence[Part | Flow]) -> str:
    parts = sum(isinstance(load, Part) for load in loads)
    return " and ".join(count(n, noun) for n, noun in ((parts, "part"), (len(loads) - parts, "flow")) if n)


def _vehicles(facts: ReportFacts) -> Iterator[str]:
    vehicles = {name: each for side in facts.sides for name, each in side.plant.vehicles.items()}
    yield from (_vehicle(vehicles[name], facts.plant) for name in facts.vehicles_at_work)
    if idle := [name for name in vehicles if name not in facts.vehicles_at_work]:
        yield f"Without trips: {listing(idle, _MOST_NAMES)}."


def _vehicle(vehicle: Vehicle, plant: Plant) -> str:
    values = [
        "no speed" if vehicle.speed is None else f"{measure(vehicle.speed, plant.units)} a minute",
        "no hourly cost" if vehicle.hourly_cost is None else f"{money(vehicle.hourly_cost, plant.currency)} an hour",
        f"empty runs add {number(round(100 * vehicle.empty_share, 4))}%",
        f"{measure(vehicle.load_minutes, 'min')} to load",
        "no hours" if vehicle.hours is None else f"{measure(vehicle.hours, 'h')} a {plant.period}",
    ]
    return f"{vehicle.id}: {', '.join(values)}."


def _trips(facts: ReportFacts) -> Iterator[str]:
    plant = facts.plant
    yield f"{facts.last.assessment.traffic.totals[0]:,.0f} a {plant.period}."
    routed = [part for part in plant.parts.values() if len(part.route) > 1]
    alone = [part.id for part in routed if part.batch is None]
    if len(alone) < len(routed):
        yield "On each leg of its route a part makes demand ÷ batch trips, rounded up."
    if alone:
        some = f"{len(alone):,} of {count(len(routed), 'part')} {'has' if len(alone) == 1 else 'have'} no batch"
        whose = "No part has a batch" if len(alone) == len(routed) else f"{some} ({listing(alone, _MOST_NAMES)})"
        yield f"{whose}, so each piece travels alone."
    if plant.flows:
        yield f"The trips of {count(len(plant.flows), 'flow')} are as given."
    stations = plant.stations()
    if any(len(stations[step]) > 1 for step in plant.steps()):
        yield f"Copies of a {facts.noun} share its trips evenly."
    if facts.vehicles_at_work:
        yield "Empty runs count only in a vehicle's rate and hours, and loading only in its hours."
    else:
        yield "Empty runs and loading are not costed."


def _distance(facts: ReportFacts) -> str:
    plant = facts.plant
    if plant.objective == "travel" and plant.passage:
        same = facts.comparison and facts.comparison.same_hall
        hall = " Both layouts have the same walls and obstacles." if same else ""
        return (
            f"The shortest way of a cart {measure(plant.passage, plant.units)} wide, from the pick-up point to the "
            f"drop-off point, round all {facts.noun}s and obstacles and through no other cell.{hall}"
        )
    metric = {
        "rectilinear": "Along x and y",
        "euclidean": "In a straight line",
        "squared_euclidean": "The square of the straight line",
    }[plant.distance]
    sentences = [
        f"{metric} between the centres of {facts.noun}s, whatever stands in between.",
        "A trip between two cells is measured between their centres." if plant.objective == "two_level" else "",
        "The vehicles' distances are those of the cart's ways." if plant.vehicles and plant.passage else "",
        fleet_caveat(plant) if plant.vehicles else "",
    ]
    return " ".join(filter(None, sentences))


def _outlay(facts: ReportFacts) -> Iterator[str]:
    if not (facts.comparison and facts.comparison.relocations):
        return
    if not facts.comparison.outlay:
        yield "No cost of relocating is given, so there is no payback."
        return
    costs = [step.cost for step in facts.order.steps if step.action in ("relocate", "install")]
    each = " to ".join(dict.fromkeys(money(cost, facts.plant.currency) for cost in (min(costs), max(costs))))
    payback = (
        "Payback is that ÷ the saving, without interest, tax or lost production."
        if facts.comparison.payback
        else "There is no payback, as the saving is not known in money."
    )
    yield f"{each} for each {facts.noun} that is relocated or turned, once even if it is parked. {payback}"
