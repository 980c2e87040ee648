import os
import shutil
import subprocess
import sys

import pytest

from tests.plants import ROOT

FIELD_TESTS = str(ROOT / "tests" / "model" / "test_fields.py")


@pytest.mark.slow
def test_one_line_is_enough_for_a_new_field(tmp_path):
    """A copy of the source gets two more fields, and the tests of every field are run on them."""
    shutil.copytree(ROOT / "cmlayout_gui", tmp_path / "cmlayout_gui")
    source, anchor = tmp_path / "cmlayout_gui" / "model" / "records" / "items.py", '    list_name = "machines"\n'
    new = (
        '    headroom: Annotated[Gap, About("Headroom", "length", shown=Shown.FOLDED | Shown.TABLE)] = 0.0\n'
        '    novelty: Annotated[Text, About("Novelty", "text", since=2)] = ""\n'
    )
    source.write_text(source.read_text(encoding="utf-8").replace(anchor, anchor + new), encoding="utf-8")
    script = (
        "import pytest, sys\n"
        "from tests.plants import as_json, box, plant\n"
        "versions = [as_json(plant(machines=[box('A', 1, 1, novelty=t)], version=2))['version'] for t in ('', 'new')]\n"
        "assert versions == [1, 2], versions\n"
        f"sys.exit(pytest.main([{FIELD_TESTS!r}, '-q', '-k', 'headroom', '-p', 'no:cacheprovider']))"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "6 passed" in run.stdout, run.stdout + run.stderr
