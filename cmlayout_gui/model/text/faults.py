"""Say what is wrong with a value, in the same words for a file and for an edit."""

import difflib
import json
from collections.abc import Iterable

from pydantic import ValidationError

from cmlayout_gui.model.text.wording import number

_CAUSES = {
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than_equal": "must be at most {le}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "string_too_short": "must be text that is not empty",
    "string_too_long": "must be at most {max_length} characters long",
    "too_long": "must have {max_length} entries",
    "tuple_type": "must be a list",
    "literal_error": "must be {expected}",
    "model_type": "must be an object in braces",
}


def explain(error: ValidationError) -> list[str]:
    """One phrase for each fault, such as 'length must be above 0, not -3'."""
    phrases = []
    for fault in error.errors():
        field = (
            " ".join(
                f"{'step' if fault['loc'][0] == 'route' else 'no.'} {part + 1}" if isinstance(part, int) else part
                for part in fault["loc"]
            )
            or "it"
        )
        if fault["loc"][:1] in (("pickup",), ("dropoff",)) and fault["type"] in ("missing", "too_long", "tuple_type"):
            phrases.append(f"{fault['loc'][0]} must be two numbers, [dx, dy] from the machine's centre")
            continue
        if fault["type"] == "missing":
            phrases.append(f"{field} is missing")
            continue
        if fault["type"] == "value_error":
            phrases.append(str(fault["ctx"]["error"]))
            continue
        limits = {k: f"{v:g}" if isinstance(v, float) else v for k, v in fault.get("ctx", {}).items()}
        cause = _CAUSES[fault["type"]].format(**limits) if fault["type"] in _CAUSES else f"is wrong ({fault['msg']})"
        phrases.append(f"{field} {cause}, not {quote(fault['input'])}")
    return list(dict.fromkeys(phrases))


def quote(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    text = number(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:59] + "…"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A hint at the likely spelling, ready to append to a message, or nothing."""
    by_case = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(name.casefold().strip(), by_case, n=1)
    return f" (did you mean {quote(by_case[close[0]])}?)" if close else ""


def unknown_step(step: str, known: Iterable[str]) -> str:
    return f"{quote(step)} is neither a machine's id nor a type{suggestion(step, known)}"
