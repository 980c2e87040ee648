"""A rule as a sentence."""

from collections.abc import Mapping, Sequence

from cmlayout_gui.model.plant import Ref, Rule, Unit
from cmlayout_gui.model.text.wording import measure


def rule_sentence(rule: Rule, parties: Mapping[str, Sequence[Ref]], unit: Unit) -> str:
    """`parties` are those of the plant, which tell a type from a single item."""

    def named(name: str, quantifier: str) -> str:
        return f"{quantifier} {name}" if any(ref.id != name for ref in parties.get(name, ())) else name

    item = named(rule.item, "every")
    distance = measure(rule.distance, unit)
    besides = " other" if rule.other == rule.item else ""
    if rule.kind == "apart":
        return f"Keep {item} at least {distance} from {named(rule.other, 'every' + besides)}"
    other = "a wall" if rule.kind == "wall" else named(rule.other, "some" + besides)
    if rule.kind == "inside":
        return f"Keep {item} inside {other}"
    return f"Keep {item} within {distance} of {other}" if rule.distance else f"Keep {item} touching {other}"
