"""Cut names short, and keep what tells each from the others."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

_LEAST_START = 3
"""A name that differs from the others only within this many first letters keeps all of those."""
_MOST_KEPT = 80
"""The longest short form keeps this many letters besides those that tell the name from the others."""
_Tree = dict[str, "_Tree"]


class ShortNames:
    """A short form keeps each letter at which its name parts from another, so no two names share a form."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names

    @staticmethod
    @lru_cache(maxsize=16)
    def among(names: tuple[str, ...]) -> "ShortNames":
        return ShortNames(names)

    def of(self, name: str) -> Iterator[str]:
        """The forms of one of the names, from the longest to the shortest."""
        letters = _letters(name)
        if not letters:
            return
        needed = self._needed(letters)
        anchor = 0
        rank = {}
        for at in range(len(letters)):
            anchor = at if at in needed else anchor
            rank[at] = (at - anchor) * (3 if anchor >= _LEAST_START else 1)
        spare = sorted(rank.keys() - needed, key=lambda at: (rank[at], at))[:_MOST_KEPT]
        for number in range(len(spare), -1, -1):
            kept = needed.union(spare[:number])
            # An ellipsis is no shorter than one letter.
            kept |= {at for at in rank if at - 1 in kept and (at + 1 in kept or at + 1 == len(letters))}
            if len(kept) < len(letters):
                yield _with_ellipses(letters, kept)

    def _needed(self, letters: list[str]) -> set[int]:
        needed = {0}
        tree = self._tree
        for at, letter in enumerate(letters):
            if len(tree) > 1:
                needed |= {at} if letter.isalnum() else {at, at + 1}
            tree = tree.get(letter, {})
        if letters[-1].isdigit():
            needed.add(len(letters) - 1)
        needed |= set(range(_LEAST_START if max(needed) < _LEAST_START else 0))
        return needed.intersection(range(len(letters)))

    @cached_property
    def _tree(self) -> _Tree:
        root: _Tree = {}
        for name in self._names:
            tree = root
            for letter in (*_letters(name), ""):
                tree = tree.setdefault(letter, {})
        return root


def _letters(name: str) -> list[str]:
    """A number counts as one, and an accent belongs to its letter."""
    letters: list[str] = []
    for each in name:
        if letters and (unicodedata.category(each)[0] == "M" or (each.isdigit() and letters[-1].isdigit())):
            letters[-1] += each
        else:
            letters.append(each)
    return letters


def _with_ellipses(letters: list[str], kept: set[int]) -> str:
    """Join the letters at the kept positions, with one ellipsis for each run that is left out."""
    shown = []
    for at, letter in enumerate(letters):
        if at in kept:
            shown.append(letter)
        elif at - 1 in kept:
            shown.append("…")
    return "".join(shown)
