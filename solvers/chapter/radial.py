"""`radial`: the chapter's construction heuristic. From a hand-made layout it only repairs and completes."""

from solvers.search import Search
from solvers.start.first_layout import first_layout


def radial(search: Search) -> None:
    first_layout(search, share=1.0)
