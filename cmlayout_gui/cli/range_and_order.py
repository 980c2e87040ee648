"""What `cmlayout compare` says besides the saving: how sure it is, and the order of relocation."""

from argparse import Namespace

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.cli import terminal
from cmlayout_gui.model.text.wording import count, one_line

_STEPS_SHOWN = 20
"""Without --order, only this many steps are printed, which is about a screenful."""


def asked_for(comparison: Comparison, arguments: Namespace) -> dict[str, object]:
    """Return the entries that --uncertainty and --order add to the JSON."""
    found: dict[str, object] = {}
    if arguments.uncertainty is not None:
        sensitivity = Sensitivity.of(comparison, arguments.uncertainty / 100)
        found["uncertainty"] = sensitivity and sensitivity.as_json()
    if arguments.order:
        order = order_of(comparison)
        found["order"] = None if order.refusal else [step.as_json() for step in order.steps]
        if order.refusal:
            terminal.complain(f"warning: {order.refusal}")
    return found


def print_range(comparison: Comparison) -> None:
    found = Sensitivity.of(comparison, comparison.after.plant.uncertainty / 100)
    if found and found.stakes:
        print("", one_line(found.sentence()), one_line(found.parts_sentence()), sep="\n")


def print_order(comparison: Comparison, whole: bool) -> None:
    order = order_of(comparison)
    if order.steps or order.refusal:
        print(f"\nOrder of relocation: {one_line(order.summary())}")
    shown = order.steps if whole else order.steps[:_STEPS_SHOWN]
    for step in shown:
        print(f"{step.number:4}. {one_line(step.text(comparison.after.plant))}")
    if left := len(order.steps) - len(shown):
        print(f"This leaves out {count(left, 'step')}. --order lists them all.")
