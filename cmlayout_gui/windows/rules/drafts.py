"""Drafting a rule from the selected items."""

from collections.abc import Sequence

from cmlayout_gui.model.edits.rules import party_name
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.windows.rules.rule_dialog import RuleDraft
from solvers.constraints import RuleKind


def draft_from(plant: Plant, selection: Sequence[Ref], kind: RuleKind) -> RuleDraft:
    """Draft a rule of this kind about the selection. Raises EditError if a rule cannot name one of the items.

    If the selection is two items, or several and one place, the last becomes the rule's `other`.
    """
    # The items that the solver can move come first, whatever the order of the clicks.
    refs = sorted(selection, key=lambda ref: (ref.kind != "machines", ref.kind != "cells"))
    one_place = len(refs) > 1 and refs[-1].kind not in ("machines", refs[-2].kind)
    if kind != "wall" and (one_place or (len(refs) == 2 and kind != "inside")):
        return RuleDraft(kind, _names(plant, refs[:-1]), party_name(plant, refs[-1:]))
    only_area = next(iter(plant.areas)) if kind == "inside" and len(plant.areas) == 1 else ""
    return RuleDraft(kind, _names(plant, refs), only_area)


def _names(plant: Plant, refs: Sequence[Ref]) -> list[str]:
    """Return the names that rules use for these items. A type stands for its machines if it has several, all here."""
    chosen = set(refs)
    parties = plant.parties()
    types = {ref: name for name, all_ in parties.items() if len(all_) > 1 and chosen.issuperset(all_) for ref in all_}
    alone = {all_[0] for name, all_ in parties.items() if len(all_) == 1 and all_[0].id == name}
    return list(dict.fromkeys(types.get(ref) or (ref.id if ref in alone else party_name(plant, [ref])) for ref in refs))
