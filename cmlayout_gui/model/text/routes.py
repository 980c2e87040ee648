"""A route as one line of text, such as `Saw > Lathe > Wash`."""

import re
from collections.abc import Container, Sequence

_ARROWS = "→⇒➔➜⟶»"
_STEP = re.compile(rf'\s*(?:"((?:[^"]|"")*)"|(.*?))\s*(?:[-=]*>+|[{_ARROWS}]|\Z)', re.DOTALL)
_SEPARATORS = (r"\s*[,;|\n]\s*", r"\s+[-–—/]\s+", r"\s*[-–—]\s*", r"\s*/\s*", r"\s+")


def route_text(route: Sequence[str]) -> str:
    """A step goes in quotes where it would otherwise be read as something else."""
    return " > ".join(
        '"' + s.replace('"', '""') + '"' if re.search(rf'[>{_ARROWS}"]|[-=]$|^\s|\s$', s) else s for s in route
    )


def parse_route(text: str, known: Container[str]) -> tuple[str, ...]:
    """Steps are parted by arrows. Commas, dashes, slashes and spaces do too, where that gives known steps."""
    if text.strip() in known:
        return (text.strip(),)
    route: list[str] = []
    for quoted, plain in _STEP.findall(text):
        step = quoted.replace('""', '"') or plain
        route += [step] if quoted or step in known else _pieces(step, known)
    return tuple(route)


def _pieces(text: str, known: Container[str]) -> list[str]:
    """Most must be known, so that "Lathe 3" is reported as one unknown step. A comma needs no such proof."""
    splits = [[piece for piece in re.split(separator, text) if piece] for separator in _SEPARATORS]
    shares = [sum(piece in known for piece in pieces) / max(1, len(pieces)) for pieces in splits]
    return splits[shares.index(max(shares))] if max(shares) > 0.5 else splits[0]


def step_around(text: str, position: int) -> tuple[int, int]:
    """Where the step at this position of a route that is being typed starts and ends."""
    start = 0
    for separator in re.finditer(rf'"[^"]*"|([-=]*>+|[{_ARROWS},;])', text):
        if separator[1] and separator.start() >= position:
            return start, separator.start()
        start = separator.end() if separator[1] else start
    return start, len(text)
