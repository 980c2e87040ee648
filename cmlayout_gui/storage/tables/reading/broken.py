"""Cells that have no value to give: errors, and formulas that were never calculated."""

from cmlayout_gui.storage.tables.reading.sheet import Value

UNCALCULATED = "a formula without a saved result"
BY_CODE = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A text file has them as the spreadsheet showed them, and so in its language.
_NEWER = "#SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! #UNKNOWN! #BUSY! #PYTHON! #GETTING_DATA #ERROR!"
_GERMAN = "#NV #WERT! #BEZUG! #ZAHL! #ÜBERLAUF!"
_FRENCH = "#VALEUR! #NOM? #NOMBRE! #NUL!"
_SPANISH = "#N/D #¡VALOR! #¡REF! #¡DIV/0! #¡NUM! #¡NULO! #¿NOMBRE?"
BROKEN: frozenset[Value] = frozenset(
    {UNCALCULATED, *BY_CODE.values(), *f"{_NEWER} {_GERMAN} {_FRENCH} {_SPANISH}".split()}
    | {f"Err:{code}" for code in range(500, 541)}
)


def error_text(shown: str) -> str:
    """For a cell that its file calls an error, whatever it shows."""
    return shown if shown in BROKEN else "#ERROR!"


def cause_and_cure(value: Value, several: bool) -> str:
    if value == UNCALCULATED:
        return (
            f"it is {UNCALCULATED}, as the file was never calculated. Open it in Excel or LibreOffice, "
            "recalculate (Ctrl+Shift+F9 in LibreOffice) and save it"
        )
    return f'it holds the error "{value}". Mend {"these cells" if several else "its formula"}, or type the value in'
