"""Adding a department by its area, and turning one into a cell."""

from functools import partial

from cmlayout_gui.canvas.editing.tools import AddItemTool
from cmlayout_gui.model.edits import editing, shapes
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import Machine, Ref, is_department
from cmlayout_gui.model.text.wording import listing, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import ask_for

_INTRO = "A department has an area, and the solver chooses its shape. After OK, click where it goes."
_USUAL_ASPECT = 3.0
"""The first department's proposed limit on its aspect ratio. A higher one would let it become a corridor."""


def _add(context: Context) -> None:
    """Ask for a department's name, area and limits, and then let the user click where it goes."""
    plant = context.document.plant
    last = next((machine for machine in reversed(list(plant.machines.values())) if machine.resizable), None)
    limits = {field.key: FormField.of(field) for field in fields_of(Machine) if field.key in shapes.LIMITS}
    fields: dict[FormField, object] = {
        FormField("name", "Name", "text"): editing.free_id("Department ", plant.parties()),
        FormField("area", "Area", "area"): float(f"{plant.floor.length * plant.floor.width / 12:.1g}"),
        limits["max_aspect"]: last.max_aspect if last else _USUAL_ASPECT,
        limits["min_side"]: last.min_side if last else None,
    }
    build = partial(shapes.department, plant)
    if new := ask_for(context.dialog_parent, "Add a Department", _INTRO, fields, plant.units, build):
        context.pick_tool(AddItemTool(lambda _: new, one_line(f"Click where {new.id} goes")))


def _into_cells(context: Context) -> None:
    """Turn the selected departments into cells, and say where their traffic goes."""
    document = context.document
    plant = document.plant
    names = [item.id for item in document.selected if is_department(item)]
    firsts = []
    try:
        for name in names:
            plant, first = shapes.into_cell(plant, name)
            firsts.append(first)
    except editing.EditError as error:
        context.warn(f"Not changed: {error}.")
        return
    document.edit(f"Make a cell of {listing(names)}", plant, select=[Ref("cells", name) for name in names])
    done = "is now a cell. Its" if len(names) == 1 else "are now cells. Their"
    context.say(
        f"{listing(names)} {done} traffic goes to {listing([first.id for first in firsts])}. Add machines with M, "
        f"and put them in the routes or give them the type “{firsts[0].type}” to share that traffic."
    )


def register(context: Context) -> None:
    def has_department() -> bool:
        return context.idle() and any(map(is_department, context.document.selected))

    actions = context.actions
    tip = "A store, a shop or an office, of which you know the area but not the shape"
    actions.add("add/items", "department", "&Department…", partial(_add, context), "D", when=context.idle, tip=tip)
    actions.place("floor/add", "department")
    text = "Turn &Department into a Cell"
    tip = "It keeps its place, limits and rules, and can be filled with machines"
    actions.add("arrange/cells", "into-cell", text, partial(_into_cells, context), when=has_department, tip=tip)
    actions.place("items/cells", "into-cell")
