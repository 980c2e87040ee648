"""How the relocations of a layout stand against the budget and the horizon that it was found for."""

from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.relocation import cost_of_moving, relocations
from cmlayout_gui.model.text.wording import count, money, number
from solvers import Settings


def work_text(machines: int, outlay: float, plant: Plant, installed: int = 0) -> str:
    """Return words such as "3 machines are relocated for 900 EUR". Of the `machines`, `installed` are new."""

    def clause(amount: int, verb: str) -> str:
        return f"{count(amount, plant.machine_noun)} {'is' if amount == 1 else 'are'} {verb}"

    clauses = []
    if machines > installed or not machines:
        clauses.append(clause(machines - installed, "relocated"))
    if installed:
        clauses.append(clause(installed, "installed"))
    work = " and ".join(clauses)
    return f"{work} for {money(outlay, plant.currency)}" if outlay else work


def bill(before: Plant, after: Plant) -> tuple[int, float]:
    """How many machines are relocated, and what that costs."""
    prices = [cost_of_moving(after, each.new) for each in relocations(before, after)]
    return len(prices), sum(prices)


def against_terms(before: Plant, after: Plant, saving: Saving | None, settings: Settings) -> list[str]:
    """The sentences that follow the `work_text`. A net gain is only stated in money."""
    machines, spent = bill(before, after)
    currency = after.currency
    found = []
    if settings.budget is not None:
        left = max(0.0, round(settings.budget - spent, 6))
        found.append(f"Of the budget of {money(settings.budget, currency)}, {money(left, currency)} is left.")
    if settings.horizon is None:
        return found
    span = f"{number(settings.horizon)} {after.period}{'' if settings.horizon == 1 else 's'}"
    if not machines:
        found.append(f"No relocation was found that pays within {span}.")
    elif saving and saving.pricing.is_money:
        net = settings.horizon * saving.amount - spent
        found.append(f"Over {span}, the net {'loss' if net < 0 else 'gain'} is {money(abs(net), currency)}.")
    elif saving:
        total = saving.pricing.text(settings.horizon * saving.amount)
        found.append(f"Over {span}, the saving is {total}. That is not money, so no net gain is stated.")
    return found
