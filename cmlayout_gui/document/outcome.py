"""What the window says when a run has ended with a layout."""

import math

from cmlayout_gui.analysis.spending import against_terms, bill, work_text
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.relocation import relocations
from cmlayout_gui.model.solving.result import Result


def describe_outcome(document: Document, optimisation: Optimisation, result: Result) -> str:
    """The only saving that this names is the one against the baseline, as in the status bar."""
    sentences = _describe_cost(optimisation, result)
    baseline = document.baseline
    saving = document.saving_at(result.total)
    if baseline is None:
        sentences.append("Without a baseline, no saving is claimed.")
    elif saving and saving.amount:
        sentences.append(f"It {saving.phrase} against {baseline.title}.")
    if optimisation.settings.relocating:
        sentences += _describe_relocations(document, optimisation, result)
    return " ".join([*sentences, *result.remarks, *result.notes])


def _describe_cost(optimisation: Optimisation, result: Result) -> list[str]:
    pricing = Pricing.of(result.plant)
    start_cost = optimisation.start_cost
    start_total = total_of(start_cost, result.plant.objective)
    is_unchanged = start_total is not None and math.isclose(start_total, result.total)
    verb = "stays at" if is_unchanged else "is"
    sentences = [f"The layout is valid, and its {pricing.noun.lower()} {verb} {pricing.text(result.total)}."]
    if start_cost and start_cost.cut_off:
        sentences.append("The cart now reaches every machine.")
    return sentences


def _describe_relocations(document: Document, optimisation: Optimisation, result: Result) -> list[str]:
    """A payback is given only if the saving and the relocations are both counted from the baseline's layout."""
    start = optimisation.plant
    baseline = document.baseline
    machines, outlay = bill(start, result.plant)
    work = work_text(machines, outlay, start)
    if baseline is not None and not relocations(baseline.plant, start):
        saving = document.saving_at(result.total)
        sentences = [f"{work}."]
    else:
        saving = None
        sentences = [f"{work}, counted from the layout before this run."]
    payback = saving.payback(outlay) if saving else None
    if payback:
        sentences.append(f"Payback: {payback}.")
    return sentences + against_terms(start, result.plant, saving, optimisation.settings)
