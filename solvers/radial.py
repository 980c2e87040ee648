"""`radial`: the chapter's construction heuristic. From a hand-made layout it only repairs and completes."""

from solvers.first_layout import first_layout
from solvers.search import Search


def radial(search: Search) -> None:
    first_layout(search, share=1.0)
