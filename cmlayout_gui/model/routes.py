"""A route as one line of text, such as `Saw > Lathe > Wash`."""

import re
from collections.abc import Container, Sequence

_STEP = re.compile(r'\s*(?:"((?:[^"]|"")*)"|(.*?))\s*(?:->|[>→]|\Z)', re.DOTALL)


def route_text(route: Sequence[str]) -> str:
    """A step goes in quotes where it would otherwise be read as something else."""
    return " > ".join('"' + s.replace('"', '""') + '"' if re.search(r'[>→"]|^\s|\s$', s) else s for s in route)


def parse_route(text: str, known: Container[str]) -> tuple[str, ...]:
    """Steps are parted by arrows. Commas, semicolons and spaces do too, where that gives known steps."""
    route: list[str] = []
    for quoted, plain in _STEP.findall(text):
        steps = [quoted.replace('""', '"') or plain]
        for separator in (r"\s*[,;]\s*", r"\s+"):
            pieces = [piece for piece in re.split(separator, plain) if piece]
            if pieces and steps[0] not in known and (separator != r"\s+" or all(piece in known for piece in pieces)):
                steps = pieces
        route += filter(None, steps)
    return tuple(route)
