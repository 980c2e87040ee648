"""What a column's heading means."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import POINTS, SETTINGS, Cell, Flow, Machine, Obstacle, Part, Rule, Unit, Vehicle
from cmlayout_gui.model.text.lengths import unit_named
from cmlayout_gui.model.text.wording import folded

# A term is what a heading says by itself. A table's role then decides what, say, a quantity is of.
# These terms tell one kind of table from another. Any other field is a term of its own, with its declared headings.
_TERMS = {
    "id": "id code key ref reference tag kennung",
    "number": "no nr num number pos position index",
    "name": "name description desc descr designation label title bezeichnung benennung nom nombre",
    "machine": "machine mach mc equipment equip eqpt workcenter workcentre workctr wrkctr wc wkc workstation station "
    "resource asset facility workplace arbpl maschine arbeitsplatz anlage betriebsmittel poste maquina macchina",
    "type": "type typ class category kind",
    "cell": "cell workcell department dept dep group zelle abteilung bereich gruppe cellule atelier celda reparto",
    "region": "area zone section shop line",
    "material": "material",
    "order": "order",
    "weight": "weight",
    "quantity": "quantity qty qnty quant count cnt pcs pieces units menge anzahl anz stuck stk quantite qte cantidad",
    "copies": "copies machines instances",
    "length": "length len lgth lng l long lange laenge longueur largo longitud lunghezza sizex dimx xsize",
    "width": "width wid wdth wd w wide breadth b breite largeur ancho larghezza sizey dimy ysize",
    "depth": "depth d deep tiefe",
    "size": "size dimension dims footprint lxw lxwxh abmessungen",
    "floor": "floor hall building plant site room factory shopfloor halle",
    "part": "part product prod sku pn article matnr component job teil artikel produkt produit pieza producto",
    "item": "item",
    "demand": "demand dmd volume vol forecast usage output eau production bedarf jahresbedarf jahresmenge stuckzahl "
    "demande demanda",
    "batch": "batch batchsize lot lotsize transferbatch unitload loadsize los losgrosse",
    "route": "route routing path flowpath processflow operations steps arbeitsplan arbeitsfolge gamme ruta",
    "sequence": "sequence seq reihenfolge",
    "operation": "operation op oper opn step stage process vorgang arbeitsgang afo schritt",
    "from": "from source src origin von quelle de",
    "to": "to destination dest dst target nach senke ziel vers",
    "amount": "trips amount flow moves loads frequency freq pallets transports intensity fahrten transporte",
    "rate": "handlingcost handlingrate transportcost costpertrip",
    "unit": "unit uom einheit",
    "rule": "rule",
    "vehicle": "vehicle transporter transportmode transportmittel fahrzeug vehicule vehiculo",
    "height": "height h hohe hoehe hauteur alto altura altezza",
    "case": "case caseid caseconceptname trace traceid workorder serial serialno serialnumber",
    "time": "timestamp timetimestamp starttimestamp starttime datetime zeitstempel",
}
_RECORDS = (Machine, Cell, Obstacle, Part, Flow, Rule, Vehicle)
_FIELDS = [*SETTINGS, *(field for kind in _RECORDS for field in fields_of(kind))]
# A point takes two columns. Alone, a heading such as Pickup means too many things.
_WORDS = {
    folded(word + axis): f.file_key + axis
    for f in _FIELDS
    for word in (f.file_key, f.title, *f.headings.split())
    for axis in (("_x", "_y") if f.key in POINTS else ("",))
}
_WORDS |= {word: term for term, words in _TERMS.items() for word in words.split()}
_AREA = re.compile(r"(?:least|min|minimum|required|floor)?area(?:in)?(?:([cm]?m|ft|in)2|sq([cm]?m|ft|in))?")
_FILLER = re.compile(
    r"\d+|annual|yearly|monthly|weekly|daily|per|a|pa|p|year|yr|month|week|wk|day|shift|total|overall|of|the|in|net|"
    r"planned|avg|average|est|required|thousands?|\d+s|manufacturing|mfg|pro|jahr|quarterly|quarter|transfer"
)
# Pairs of terms, in either order. Where one only says whose the other is, that other stands alone.
_PAIRS = {
    frozenset(pair.split()): term
    for term, pairs in {
        "machine_id": "machine id, machine number",
        "machine_name": "machine name",
        "type": "machine type",
        "copies": "machine quantity, copies number, quantity number",
        "cell": "cell name, cell id, cell number, machine cell",
        "part": "part id, part number, item id, item number, material id, material number",
        "part_name": "part name, item name",
        "demand": "demand quantity, part demand, part quantity, order quantity",
        "batch": "batch quantity",
        "route": "route operation, route sequence, machine route, machine sequence, part route, route machine",
        "sequence": "operation number, operation order, operation sequence, sequence number, operation id, sequence id",
        "amount": "amount number, amount quantity, part amount, amount demand",
        "floor": "floor name",
        "floor_length": "floor length",
        "floor_width": "floor width",
        "length": "machine length, size length, cell length",
        "width": "machine width, size width, cell width",
        "depth": "machine depth, size depth",
        "size": "machine size, floor size",
        "from": "from machine, from cell, from id, from name",
        "to": "to machine, to cell, to id, to name",
    }.items()
    for pair in pairs.split(", ")
}
_PERIODS = {
    "month": r"month|monat",
    "week": r"week|\bwk\b|woche",
    "day": r"daily|\bday\b",
    "quarter": r"quarter",
    "year": r"year|annual|jahr",
}
_PER_LOAD = re.compile(
    r"^(?:pcs|pieces|parts|units|qty|quantity) (?:per )?"
    r"(?:pallet|bin|box|container|load|trip|move|tote|carrier|batch|lot)$"
    r"|^(?:pallet|bin|container|load|lot|batch|transfer) (?:qty|quantity|size)$"
)
_SIDES = {
    word: side
    for side, words in {
        "front": "front vorn vorne avant devant delante frente frontal davanti",
        "back": "back rear behind hinten arriere derriere detras atras trasera dietro",
        "left": "left lh lhs links gauche izquierda sinistra",
        "right": "right rh rhs rechts droite derecha destra",
    }.items()
    for word in words.split()
}
# What a table often holds beside the things that a layout needs.
_ASIDE = re.compile(
    r"price|preis|prix|precio|cost|kosten|value|weight|gewicht|poids|peso|mass|power|leistung|time(?!stamp)|zeit\b|"
    r"duration|dauer|cycle|setup|capacity|dist[a]n|entfern|remark|comment|priority|revision|version|stock|scrap|[%$€£]|"
    r"\b(?:k[gw]|lbs?|min|mins|minutes|sec|seconds|hrs?|hours|days|rev|notes?|eur|usd|operator|worker|employee|user)\b|"
    r"^(?:year|shift|status)\b|baujahr|\bunnamed"
)
_SQUARE = re.compile(r"\b(?:([cm]?m|ft|in)\^?2|(?:sq|square)\.? ?([cm]?m|ft|in|feet|met(?:re|er)s?)|q(m))\b")
_AN_AREA = re.compile(r"\b(?:area|flache|flaeche|surface|superficie|space)\b|flachenbedarf")
_STEP = re.compile(r"(\d+) ?(?:st|nd|rd|th)?(?: ([a-z ]+))?|([a-z ]+?) ?(\d+)")


class Heading(NamedTuple):
    term: str = ""
    unit: Unit | None = None
    factor: float = 1.0
    period: str = ""
    step: tuple[int, int] = (0, 0)  # how surely a step column holds machines, and its number


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    if len(text) > 60:
        return Heading()
    if text == "#":
        return Heading("number")
    # An export may name a field by its path, as in workcenter_id/id.
    text = re.sub(r"(?<=_id)/\.?(?:id|name)$", "", text)
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zA-Z])", " ", text)).casefold()
    text = "".join(char for char in text if not unicodedata.combining(char)).replace("#", " no").replace("m/c", "mc")
    factor = 1000.0 if re.search(r"thousand|\b1[,.]?000s?\b|'000|\b000s|[(\[]k[)\]]|\bk ?(pcs|units)", text) else 1.0
    if match := re.fullmatch(r"least area \((\w+)2\)", text):
        return Heading("area", unit_named(match[1]))
    if re.search(r"\b(?:sq|square|[cm]?m[23]|ft[23]|sqft|sqm|kg|lbs?|litres?|liters?|tons?)\b|[(\[][lt][)\]]", text):
        # An area or a volume of matter, whatever else the heading says. Only an edge list may count by weight.
        return Heading("weight" if "weight" in text else "")
    unit = next(filter(None, map(unit_named, re.findall(r"[(\[](?:in |per )?([^)\]]*)", text))), None)
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", " ", text))
    if len(words) > 1 and (last := unit_named(words[-1])):
        unit = last
        words = words[:-1]
    if match := _STEP.fullmatch(" ".join(words)):
        named = (match[2] or match[3] or "").split()
        number = int(match[1] or match[4])
        rank = {"machine": 3, "machine_id": 3, "operation": 2, "sequence": 2, "route": 2}.get(_term(named), not named)
        if rank:
            return Heading("step", step=(rank, number))
    period = next((name for name, pattern in _PERIODS.items() if re.search(pattern, text)), "")
    if "clearance" in words:
        sides = {_SIDES[word] for word in words if word in _SIDES}
        return Heading(f"clearance_{sides.pop()}" if len(sides) == 1 else "clearance", unit)
    return Heading("batch" if _PER_LOAD.search(" ".join(words)) else _term(words), unit, factor, period)


def department_headings(titles: list[str], headings: list[Heading]) -> list[Heading] | None:
    """Those of a list of departments and their areas. In any other table, the two words mean a machine's cell."""
    words = [folded(title) for title in titles]
    names = [column for column, word in enumerate(words) if word in ("department", "departments", "dept")]
    areas = {column: match for column, word in enumerate(words) if (match := _AREA.fullmatch(word))}
    if len(names) != 1 or len(areas) != 1 or any(each.term.startswith("machine") for each in headings):
        return None
    column, match = areas.popitem()
    found = list(headings)
    found[names[0]] = Heading("machine")
    found[column] = Heading("area", unit_named(match[1] or match[2] or ""))
    return found


def _spaced(title: str) -> str:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", title)).casefold()
    return "".join(char for char in text if not unicodedata.combining(char))


def is_aside(title: str) -> bool:
    """Whether a heading names something that is no size, count or name, so that its values need not be judged."""
    return bool(_ASIDE.search(_spaced(title)))


def speaks_of_machines(title: str) -> bool:
    """As actual_machine_id does, which may still be anything else."""
    words = re.findall(r"[^\W\d]+", _spaced(title))
    return any(_WORDS.get(word) == "machine" for word in (*words, *map("".join, pairwise(words))))


def side_of(title: str) -> str:
    text = re.sub(r"\b(?:operat(?:or|ing)|working) side\b|\bbedienseite\b", "front", _spaced(title))
    sides = {_SIDES[word] for word in re.findall(r"[a-z]+", text) if word in _SIDES}
    return sides.pop() if len(sides) == 1 else ""


def area_heading(title: str) -> Heading | None:
    """For a list that has no sides. Beside them, an area only repeats them."""
    if match := _SQUARE.search(text := _spaced(title)):
        return Heading("area", unit_named(match[1] or match[2] or match[3]))
    return Heading("area") if _AN_AREA.search(text) else None


def term_of(text: str) -> str:
    return heading(text).term


def _term(words: list[str]) -> str:
    if term := _WORDS.get("".join(words)):
        return term
    words = [word for word in words if not _FILLER.fullmatch(word)]
    whole = "".join(words)
    if term := _WORDS.get(whole):
        return term
    for cut in range(1, len(whole)):
        first = whole[:cut]
        second = whole[cut:]
        parted = min(len(first), len(second)) > 1 or any(word in (first, second) for word in words)
        if parted and first in _WORDS and second in _WORDS:
            pair = frozenset((_WORDS[first], _WORDS[second]))
            if term := _WORDS[first] if len(pair) == 1 else _PAIRS.get(pair):
                return term
    ends = {_WORDS.get(word) for word in words[:1] + words[-1:]} & {"from", "to"}
    if len(ends) == 1 and _term([word for word in words if _WORDS.get(word) not in ends]).startswith("machine"):
        return str(ends.pop())
    return ""
