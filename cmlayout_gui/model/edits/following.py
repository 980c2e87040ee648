"""Keep rules about the things that they were about, through edits that rename and remove those."""

from collections.abc import Mapping

from cmlayout_gui.model.plant import Plant, Ref, Rule


def ruled_names(plant: Plant) -> set[str]:
    """A new item under one of these names could take over a rule."""
    return {name for rule in plant.rules.values() for name in rule.parties.values()}


def without_lost_rules(before: Plant, after: Plant) -> Plant:
    """A rule goes with the last thing that one of its names stood for, even if something else has that name too."""
    if not after.rules:
        return after
    parties = before.parties()
    lost = {name for name in ruled_names(after) if not any(map(after.has, parties.get(name, ())))}
    kept = {key: rule for key, rule in after.rules.items() if lost.isdisjoint(rule.parties.values())}
    return after.but(rules=kept) if lost else after


def with_party_renamed(plant: Plant, old: str, new: str) -> Plant:
    def renamed(rule: Rule) -> Rule:
        keys = [key for key, name in rule.parties.items() if name == old]
        return rule.but(**dict.fromkeys(keys, new)) if keys else rule

    return plant.with_records("rules", list(map(renamed, plant.rules.values()))) if old in ruled_names(plant) else plant


def taken_over(before: Plant, after: Plant, renamed: Mapping[Ref, Ref]) -> str:
    """Why an edit must not be made, if a rule's name would stand for something else after it. A type may grow."""
    old, new = (before.parties(), after.parties()) if after.rules else ({}, {})
    for key, rule in after.rules.items():
        for was, name in zip(before.rules[key].parties.values(), rule.parties.values(), strict=True):
            meant = {renamed.get(ref, ref) for ref in old[was]}
            now = set(new[name])
            by_type = name not in after.machines and not meant.isdisjoint(now)
            if meant != now and not by_type:
                return f'the name "{name}" would stand for something else in the rule "{key}"'
    return ""
