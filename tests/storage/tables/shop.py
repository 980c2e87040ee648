"""The small shop of tests/tables, as the importer's tests need it."""

import io
from collections import Counter

import xlsxwriter

from cmlayout_gui import load
from cmlayout_gui.model.costs.traffic import Traffic
from tests.plants import TABLES

MACHINES, ROUTES = ((TABLES / "plain" / name).read_text(encoding="utf-8") for name in ("machines.csv", "routes.csv"))
OPERATIONS = (TABLES / "erp-export" / "operations.csv").read_text(encoding="cp1252")


def essence(plant):
    machines, traffic, trips = list(plant.machines.values()), Traffic.of(plant), Counter()
    for source, target, amount in zip(traffic.source, traffic.target, traffic.trips, strict=True):
        trips[machines[source].type, machines[target].type] += amount
    return sorted((m.type, m.length, m.width, m.cell) for m in machines), trips


EXPECTED = essence(load(TABLES / "expected.json"))


def grid(text):
    return [line.split(",") for line in text.splitlines()]


def workbook(*sheets, finish=lambda book: None):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        finish(book)
    return data.getvalue()
