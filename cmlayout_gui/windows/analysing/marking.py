"""Marking a layout as today's, so that savings can be measured against it."""

from functools import partial

from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.windows.context import Context

_TIP = "Keep the layout on the canvas as the baseline, against which savings are measured"


def mark(context: Context, layout: Plant | None = None) -> None:
    """Mark a layout as today's, which makes it the baseline. By default this is the layout on the canvas."""
    document = context.document
    layout = layout or document.plant
    if not scenarios.is_whole(layout):
        lacking = listing(scenarios.unplaced(layout)) or "the machines"
        context.warn(f"Today's layout must be whole. Drag {lacking} into place first, from the list on the left.")
        return
    document.edit("Mark today's layout", scenarios.marked_as_today(document.plant, layout))
    if baseline := document.baseline:
        context.say(f"Savings are now measured against {baseline.title}, which is kept under Scenarios.")


def _announce(context: Context, outcome: str) -> None:
    """Report a run's outcome, and offer to mark the layout before it as today's if there is no baseline yet.

    A user who laid the plant out by hand before the run may have meant that as today's layout.
    """
    start = context.run.made_by_hand
    offers = {}
    if start and scenarios.is_whole(start) and not context.document.baseline:
        offers = {"The layout before this run is today's": partial(mark, context, start)}
    context.say(outcome, offers)


def register(context: Context) -> None:
    add = partial(context.actions.add, "analyse/scenarios", when=context.idle)
    add("mark-baseline", "Mark as &Today's Layout", partial(mark, context), "Ctrl+B", tip=_TIP)
    context.run.finished.connect(partial(_announce, context))
