"""Add rules. `records.delete_rows` removes them."""

from collections.abc import Sequence

from cmlayout_gui.model.edits.editing import EditError, checked, free_id, refuse
from cmlayout_gui.model.plant import Machine, Plant, Ref, Rule, noun
from cmlayout_gui.model.references import unknown_parties
from cmlayout_gui.model.text.faults import quote
from solvers.constraints import RuleKind


def add_rule(
    plant: Plant, kind: RuleKind, item: str, other: str = "", distance: float = 0.0, name: str = ""
) -> tuple[Plant, Rule]:
    """Without a name it gets a number. Raises EditError."""
    if name in plant.rules:
        raise EditError(f"another rule is called {quote(name)}")
    blank = Rule.model_construct(id=name or free_id("Rule ", plant.rules), kind=kind, item=item)
    rule = checked(blank, other="" if kind == "wall" else other, distance=distance)
    _check(plant, rule)
    return plant.but(rules={**plant.rules, rule.id: rule}), rule


def party_name(plant: Plant, refs: Sequence[Ref]) -> str:
    """What a rule calls one item, or all the machines of one type. Raises EditError."""
    first = plant.item(refs[0])
    parties = plant.parties()
    for name in (first.id, first.type) if isinstance(first, Machine) else (first.id,):
        if set(parties.get(name, ())) == set(refs):
            return name
    if len(refs) > 1:
        raise EditError("a rule speaks of one item, or of all the machines of one type")
    raise EditError(f"in a rule, {quote(first.id)} stands for something else. Rename the {noun(first)} first")


def _check(plant: Plant, rule: Rule) -> None:
    parties = plant.parties()
    refuse(unknown_parties(rule, parties))
    if rule.kind != "wall" and parties[rule.item] == parties[rule.other] and len(parties[rule.item]) == 1:
        raise EditError(f"{quote(rule.item)} cannot be its own other")
