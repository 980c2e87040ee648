import json
import re
import zipfile
import zlib

import ezdxf
import pytest
from hypothesis import assume, given, settings

from cmlayout_gui import FileError, export, load, save, solve
from cmlayout_gui.canvas.plan.underlay import picture_of, read_underlay
from cmlayout_gui.cli import main
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.progress import unwatched
from tests.exports.report.pdf_text import pages_of
from tests.plants import CARBIDE, box, flow, plant, plants

ODD = ["=1+1", "007", "a > b", "50%% ^J", "Total", "x\\P{y}"]


def odd_plant():
    machines = [box(name, 2, 1, 2 + 3 * n, 5, clearance=0.25) for n, name in enumerate(ODD)]
    return plant(machines=machines, parts=[{"id": "=A1", "demand": 3, "route": ODD}], flows=[flow(ODD[0], ODD[1])])


def read_back(subject, folder, *flags):
    export(subject, folder / "plant.xlsx")
    assert main(["import", str(folder / "plant.xlsx"), "-o", str(folder / "back.json"), *flags]) == 0
    return load(folder / "back.json")


@settings(max_examples=40)
@given(plants())
def test_any_plant_comes_back_from_its_workbook(tmp_path, subject):
    assume(subject.machines)
    save(subject, tmp_path / "rounded.json")
    digits = re.sub(r"\d+\.\d{12,}", lambda match: f"{float(match[0]):.15g}", (tmp_path / "rounded.json").read_text())
    (tmp_path / "rounded.json").write_text(digits)
    subject = load(tmp_path / "rounded.json")
    assert read_back(subject, tmp_path) == subject


def test_a_workbook_keeps_text_as_text_and_converts_rates_with_lengths(carbide, tmp_path):
    assert read_back(odd_plant(), tmp_path) == odd_plant()
    with zipfile.ZipFile(tmp_path / "plant.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    metric = read_back(carbide, tmp_path, "--units", "m")
    assert metric.parts["Dog bone"].intra_cost == pytest.approx(
        convert_units(carbide, "m").parts["Dog bone"].intra_cost
    )


@pytest.mark.parametrize(("unit", "code"), [("m", 6), ("mm", 4), ("ft", 2)])
def test_a_dxf_is_sound_and_lines_up_as_an_underlay(qapp, tmp_path, unit, code):
    subject = convert_units(odd_plant(), unit)
    export(subject, path := tmp_path / "plan.dxf")
    document = ezdxf.readfile(path)
    audit = document.audit()
    assert (audit.errors, audit.fixes, document.units) == ([], [], code)
    assert [text.plain_text() for text in document.query("TEXT[layer=='LABELS']")] == ODD
    underlay = read_underlay(path, subject, unwatched).underlay
    for layer, rect in (
        ("MACHINES", subject.machines["=1+1"].body),
        ("CLEARANCES", subject.machines["=1+1"].footprint),
    ):
        line = picture_of(underlay).layers[layer].lines[0] * underlay.scale + (underlay.x, underlay.y)
        assert (*line.min(axis=0), *line.max(axis=0)) == pytest.approx(rect)


def test_a_pdf_is_true_to_scale(qapp, tmp_path):
    export(plant((30, 10), [box("A", 2, 2, 5, 5)]), path := tmp_path / "plan.pdf", paper="A3", scale=100)
    data = path.read_bytes()
    assert b"/MediaBox [0 0 1191" in data
    streams = (zlib.decompress(stream) for stream in re.findall(rb"stream\r?\n(x.*?)\r?\nendstream", data, re.DOTALL))
    page = next(stream for stream in streams if b" cm" in stream).decode()
    to_points, to_pixels = (
        abs(float(each)) for each in re.findall(r"^(\S+) 0 0 \S+ \S+ \S+ cm", page, re.MULTILINE)[:2]
    )
    lines = re.findall(r"^(\S+) \S+ m\n(\S+) \S+ l$", page, re.MULTILINE)
    assert 300 in {round(abs(float(b) - float(a)) * to_points * to_pixels / 72 * 25.4, 1) for a, b in lines}
    with pytest.raises(FileError, match=r"at 1:50 the plan does not fit on A4. Choose A1 paper, or 1:125"):
        export(plant((30, 10)), path, paper="A4", scale=50)


@pytest.mark.parametrize(
    ("typed", "name", "inches"),
    [
        ("tabloid", "Tabloid", (17, 11)),
        ("ARCH-A", "ARCH A", (12, 9)),
        ("archb", "ARCH B", (18, 12)),
        ("Arch C", "ARCH C", (24, 18)),
        ("arch-d", "ARCH D", (36, 24)),
        ("ARCH E", "ARCH E", (48, 36)),
    ],
)
def test_american_sheets_have_their_size(qapp, tmp_path, typed, name, inches):
    source, path = tmp_path / "hall.json", tmp_path / "plan.pdf"
    save(plant((30, 10)), source)
    assert main(["export", str(source), "-o", str(path), "--paper", typed]) == 0
    points = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", path.read_bytes()).groups()
    assert tuple(float(each) / 72 for each in points) == inches
    assert any(text.endswith(f" on {name}") for text in pages_of(path)[0])


def test_a_larger_sheet_is_offered_from_the_same_series(qapp, tmp_path):
    with pytest.raises(FileError, match="Choose ARCH D paper"):
        export(plant((30, 10)), tmp_path / "plan.pdf", paper="Letter", scale=50)


def test_compare_prints_the_contract_and_writes_a_report(qapp, kernels, carbide, tmp_path, capsys):
    result = solve(carbide, max_moves=2, seed=0, iterations=50_000)
    save(result.plant, after := tmp_path / "after.json")
    assert main(["compare", str(CARBIDE), str(after), "--json", "-o", str(tmp_path / "report.pdf")]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["after"], len(said["moved"])) == (json.loads(json.dumps(result.report.as_json())), 2)
    assert said["saving"] == said["before"]["cost"]["direct"] - said["after"]["cost"]["direct"]
    assert {f"Before: {CARBIDE.name}", "After: after.json"} <= set(pages_of(tmp_path / "report.pdf")[0])
