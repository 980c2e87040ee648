import pytest

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.plant import Ref, Scenario
from tests.plants import box, plant

LAB = plant(
    machines=[box("Gauge", 2, 2, 4, 4, cell="Lab")],
    cells=[box("Lab", 8, 8, 4, 4)],
    rules=[{"id": "Light", "kind": "wall", "item": "Lab"}],
    version=2,
)


@pytest.mark.parametrize("command", [commands.make_cell, lambda document: commands.restore(document, Scenario(id="A"))])
def test_the_user_hears_of_a_rule_that_goes_with_its_cell(qapp, command):
    document, remarks = Document(), []
    document.remarked.connect(remarks.append)
    document.open(LAB, None)
    document.select([Ref("machines", "Gauge")])
    command(document)
    assert (document.plant.rules, "Rules removed: Light." in remarks[0]) == ({}, True)
    document.undo()
    assert document.plant == LAB
