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
_OWN_KEY_PREFIX = "version_1_"
"""This prefix sets aside a user's own key, to which a later version gave a meaning."""


def version_of(record: Record) -> int:
    """Return the oldest version that can hold the record, so that as many releases as possible can open the file."""
    version = 1
    for field in _versioned_fields(type(record)):
        value = getattr(record, field.key)
        if value == field.default:
            continue
        version = max(version, field.version_of(value))
        if field.dimension == "list":
            for entry in record.records(field.key):
                version = max(version, version_of(entry))
        elif field.holds:
            version = max(version, version_of(value))
    return version


def with_own_keys_aside(kind: type[Record], entry: Any) -> Any:
    """Return an entry of a version 1 file, with a prefix on each key that only later got a meaning."""
    if isinstance(entry, list):
        return [with_own_keys_aside(kind, each) if isinstance(each, dict) else each for each in entry]
    if not isinstance(entry, dict):
        return entry
    entry = {_OWN_KEY_PREFIX + key if is_later(kind, key) else key: value for key, value in entry.items()}
    held = (field for field in _versioned_fields(kind) if field.holds and field.file_key in entry)
    return entry | {field.file_key: with_own_keys_aside(field.holds, entry[field.file_key]) for field in held}


def key_in_file(kind: type[Record], key: str, version: int) -> str:
    """What an unknown key is called in a file of this version."""
    return key.removeprefix(_OWN_KEY_PREFIX) if version == 1 and is_later(kind, key) else key


def is_later(kind: type[Record], key: str) -> bool:
    """Return whether a key got its meaning after version 1.

    A key that only looks like one that was set aside counts too, so that no two keys ever get the same name.
    """
    while key.startswith(_OWN_KEY_PREFIX):
        key = key.removeprefix(_OWN_KEY_PREFIX)
    return key in _later_keys(kind)


def too_new(record: Record, version: int) -> Iterator[str]:
    """Yield a message for each of the record's own values that this version does not have."""
    for field in _versioned_fields(type(record)):
        if not field.later:
            continue
        value = getattr(record, field.key)
        needed = field.version_of(value)
        if needed > version:
            yield f"{field.file_key} {quote(value)} needs version {needed}, and the file says version {version}"


@functools.cache
def _versioned_fields(kind: type[Record]) -> tuple[About, ...]:
    """Return the fields that can make a record need a later version, themselves or by the records in them."""
    return tuple(field for field in fields_of(kind) if field.since > 1 or field.later or field.holds)


@functools.cache
def _later_keys(kind: type[Record]) -> set[str]:
    return {field.file_key for field in fields_of(kind) if field.since > 1}
