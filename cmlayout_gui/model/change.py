"""What differs between two plants, so that views and checks can follow an edit without starting over."""

from dataclasses import dataclass

from cmlayout_gui.model.plant import KINDS, SETTINGS, Machine, Plant, Ref

_RATE_SETTINGS = ("intra_vehicle", "inter_vehicle", "default_rate")


@dataclass(frozen=True)
class Change:
    items: frozenset[Ref]
    """The items that were added, removed or altered."""
    structure: bool
    """Whether items came, went or changed their order."""
    homes: bool
    """Whether a machine changed its cell."""
    traffic: bool
    """Whether the trips between machines, or their rates, may differ."""
    settings: bool
    """Whether the floor, or one of the plant's own fields, changed."""
    rules: bool = False

    @classmethod
    def between(cls, old: Plant, new: Plant) -> "Change":
        items: set[Ref] = set()
        structure = homes = traffic = False
        for kind in KINDS:
            before = old.of_kind(kind)
            after = new.of_kind(kind)
            if before is after:
                continue
            if list(before) != list(after):
                structure = True
                traffic = traffic or kind == "machines"
                items.update(Ref(kind, key) for key in before.keys() - after.keys())
            for key, item in after.items():
                was = before.get(key)
                if was is not item:
                    items.add(item.ref)
                    if isinstance(item, Machine) and isinstance(was, Machine):
                        homes |= item.cell != was.cell
                        traffic |= item.type != was.type
        traffic |= old.parts is not new.parts or old.flows is not new.flows
        traffic |= old.vehicles != new.vehicles or any(old.setting(key) != new.setting(key) for key in _RATE_SETTINGS)
        settings = any(old.setting(field.key) != new.setting(field.key) for field in SETTINGS)
        return cls(frozenset(items), structure, homes, traffic, settings, old.rules != new.rules)
