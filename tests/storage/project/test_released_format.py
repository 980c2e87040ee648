"""version-1.json uses every key of its version. It must never change, and every release must open it whole."""

import json
import zipfile

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import FileError, check, load, save
from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.cli import main
from cmlayout_gui.model.checks import assessment
from cmlayout_gui.model.edits import placing
from cmlayout_gui.storage.project.project_file import json_schema, read_project
from tests.plants import ROOT, as_json, box, flow, plant, plants, project

FIXTURE = ROOT / "tests" / "storage" / "version-1.json"
CONTENT = json.loads(FIXTURE.read_text(encoding="utf-8"))


def places(value, path=()):
    yield path
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from places(inner, (*path, key))


def test_it_opens_whole_and_saves_as_it_was(qapp, tmp_path):
    opened, warnings = read_project(FIXTURE)
    save(opened, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text(encoding="utf-8")) == CONTENT
    assert (check(opened).valid, check(opened).cost.two_level, len(warnings)) == (True, pytest.approx(2078.9969), 2)
    assert picture_of(opened.underlay).layers["Text"].texts[0].text == "Gate"


def test_the_published_schema_is_the_codes_own_and_tells_good_from_bad():
    schema = json.loads((ROOT / "docs" / "cmlayout.schema.json").read_text(encoding="utf-8"))
    assert schema == json.loads(json.dumps(json_schema()))
    jsonschema.validate(CONTENT, schema)
    with pytest.raises(jsonschema.ValidationError, match="minimum"):
        jsonschema.validate(project(machines=[box("A", -1, 1)]), schema)


@settings(max_examples=20)
@given(plants())
def test_what_is_saved_obeys_the_schema(subject):
    jsonschema.Draft202012Validator(json_schema()).validate(as_json(subject))


@given(
    st.lists(
        st.tuples(
            st.sampled_from(list(places(CONTENT))[1:]),
            st.sampled_from(
                [None, -1, 0, 1e-300, 1e300, 10**400, float("nan"), True, "", "Saw", "\ud800", [], {}, [[]], "remove"]
            ),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_a_mutated_project_is_refused_or_works(qapp, tmp_path, capsys, changes):
    content = json.loads(json.dumps(CONTENT))
    for (*path, last), value in sorted(changes, key=lambda change: -len(change[0])):
        holder = content
        for key in path:
            holder = holder[key]
        if value == "remove" and isinstance(holder, dict):
            holder.pop(last, None)
        else:
            holder[last] = value
    (file := tmp_path / "mutated.json").write_text(json.dumps(content))
    status = main(["check", str(file)])
    assert (status == 2) == ("Cannot open" in capsys.readouterr().err)
    for suffix in ("svg", "dxf", "xlsx") if status < 2 else ():
        assert main(["export", str(file), "-o", str(tmp_path / f"plan.{suffix}"), "--flows", "routes"]) == 0
        assert main(["compare", str(FIXTURE), str(file)]) in (0, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (project(machines=[box(f"M{n}", 1, 1) for n in range(10_001)]), "10,001 machines, and the limit is 10,000"),
        (
            project(machines=[box(f"M{n}", 1, 1, type="AB"[n % 2]) for n in range(4000)], flows=[flow("A", "B")]),
            "4,000,000 pairs",
        ),
        (
            project(machines=[box("A", 1, 1)], parts=[{"id": "P", "demand": 1, "route": ["A"] * 2_000_001}]),
            "2,000,001 steps",
        ),
    ],
    ids=["machines", "copies", "steps"],
)
def test_beyond_a_limit(tmp_path, content, message):
    (tmp_path / "large.json").write_text(json.dumps(content))
    with pytest.raises(FileError, match=message):
        load(tmp_path / "large.json")


def test_half_a_character_is_refused(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(project(name="\ud800")))
    with pytest.raises(FileError, match="name must be valid Unicode text"):
        load(tmp_path / "a.json")


def test_a_small_file_that_stands_for_a_huge_sheet(tmp_path, capsys):
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(path := tmp_path / "huge.ods", "w") as archive:
        archive.writestr("content.xml", f'<table:table><table:table-row table:number-rows-repeated="999999">{cell}')
    assert main(["import", str(path), "-o", str(tmp_path / "out.json")]) == 2
    assert "999,999 rows and 16,000 columns" in capsys.readouterr().err


def test_a_pile_is_listed_up_to_a_limit_and_is_never_taken_for_valid(monkeypatch):
    monkeypatch.setattr(assessment, "MOST_VIOLATIONS", 100)
    pile = plant((200, 10), [box(f"M{n}", 1, 1, 1, 1) for n in range(60)])
    live = assessment.Assessment(pile)
    assert (live.report.complete, 100 < len(live.violations) < 60 * 59 / 2) == (False, True)
    for number, machine in enumerate(list(pile.machines.values())[:-2], 2):
        live.follow(pile := placing.place(pile, machine.ref, (2 * number, 1)))
        assert not live.report.valid
    assert live.report == check(pile)
