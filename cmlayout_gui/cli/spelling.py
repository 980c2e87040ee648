"""Plain spellings of signs, for an output whose encoding lacks them, as a pipe's does on Windows."""

import codecs
import io
import sys

_PLAIN = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("→⇒➔➜⟶", "->"),
    **dict.fromkeys("“”", '"'),
    "’": "'",  # noqa: RUF001
    "…": "...",
    "»": ">>",
    "×": "x",
    "²": "^2",
    "±": "+/-",
    "°": " deg",
    "€": "EUR ",
    "£": "GBP ",
}


def respell_output() -> None:
    """Make stdout and stderr respell the characters that their encoding lacks, instead of failing on them."""
    codecs.register_error("cmlayout", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cmlayout")


def _respell(error: UnicodeError) -> tuple[str, int]:
    """Replace one character that the output cannot encode.

    A sign gets its plain spelling. A letter is escaped, since two names may differ by an accent alone.
    """
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start]
    return _PLAIN.get(lacking) or lacking.encode("ascii", "backslashreplace").decode(), error.start + 1
