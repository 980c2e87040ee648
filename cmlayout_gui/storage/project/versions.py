"""Which version a project needs, and what becomes of keys that a later version gave a meaning.

A version 1 file may have its owner's own `area`. In memory, and in a file of version 2, that is `version_1_area`.
"""

import functools
from collections.abc import Iterator
from typing import Any

from cmlayout_gui.model.fields import About, fields_of
from cmlayout_gui.model.plant import Record
from cmlayout_gui.model.text.faults import quote

VERSION = 2
_OWN = "version_1_"


def version_of(record: Record) -> int:
    """The oldest that holds it, so that as many releases as possible can open the file."""
    version = 1
    for field in _telling(type(record)):
        if (value := getattr(record, field.key)) != field.default:
            inner = record.records(field.key) if field.dimension == "list" else [value] if field.holds else []
            version = max(version, field.version_of(value), *map(version_of, inner))
    return version


def with_own_keys_aside(kind: type[Record], entry: Any) -> Any:
    """An entry of a version 1 file, in which no key has a meaning that it did not have then."""
    if isinstance(entry, list):
        return [with_own_keys_aside(kind, each) if isinstance(each, dict) else each for each in entry]
    if not isinstance(entry, dict):
        return entry
    entry = {_OWN + key if is_later(kind, key) else key: value for key, value in entry.items()}
    held = (field for field in _telling(kind) if field.holds and field.file_key in entry)
    return entry | {field.file_key: with_own_keys_aside(field.holds, entry[field.file_key]) for field in held}


def key_in_file(kind: type[Record], key: str, version: int) -> str:
    """What an unknown key is called in a file of this version."""
    return key.removeprefix(_OWN) if version == 1 and is_later(kind, key) else key


def is_later(kind: type[Record], key: str) -> bool:
    """Also a key that looks like one set aside, so that no two keys ever get the same name."""
    while key.startswith(_OWN):
        key = key.removeprefix(_OWN)
    return key in _later_keys(kind)


def too_new(record: Record, version: int) -> Iterator[str]:
    """The record's own values that this version does not have."""
    for field in _telling(type(record)):
        if field.later and (needed := field.version_of(value := getattr(record, field.key))) > version:
            yield f"{field.file_key} {quote(value)} needs version {needed}, and the file says version {version}"


@functools.cache
def _telling(kind: type[Record]) -> tuple[About, ...]:
    return tuple(field for field in fields_of(kind) if field.since > 1 or field.later or field.holds)


@functools.cache
def _later_keys(kind: type[Record]) -> set[str]:
    return {field.file_key for field in fields_of(kind) if field.since > 1}
