import ezdxf
import pytest

from cmlayout_gui import FileError
from cmlayout_gui.canvas.plan.underlay import picture_of, read_underlay
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.progress import unwatched
from tests.halls import write_hall


@pytest.mark.parametrize(
    ("units", "binary", "said"),
    [
        (4, False, "as its header says"),
        (4, True, "as its header says"),
        (6, False, "going by its doors, walls and size, though its header says metres"),
        (0, False, "going by its doors"),
    ],
)
def test_a_drawing_is_read_whatever_its_header_claims(qapp, tmp_path, units, binary, said):
    underlay, remark, _ = read_underlay(write_hall(tmp_path / "hall.dxf", units, binary), empty_plant(), unwatched)
    layers = picture_of(underlay).layers
    assert f"is 30.8 × 20.8 m, read in millimetres, {said}" in remark
    assert sorted(line.min(axis=0).tolist() for line in layers["Columns"].lines) == [
        [x, y] for x in (6200, 12200, 18200) for y in (5200, 15200)
    ]
    assert ([text.text for text in layers["Text"].texts], underlay.hidden_layers) == (
        ["Offices\nBüro", "Gate"],
        ("Drains",),
    )
    assert max(map(len, layers["Doors"].lines)) > 8


def test_blocks_that_multiply_or_contain_themselves_are_refused(qapp, tmp_path):
    for inner, cause in (("B{}", "more than 300,000 entities"), ("B9", "contain themselves")):
        document = ezdxf.new()
        document.blocks.new("B0").add_line((0, 0), (1, 1))
        for level in range(9):
            block = document.blocks.new(f"B{level + 1}")
            for _ in range(10):
                block.add_blockref(inner.format(level), (0, 0))
        document.modelspace().add_blockref("B9", (0, 0))
        document.saveas(tmp_path / "bomb.dxf")
        with pytest.raises(FileError, match=cause):
            read_underlay(tmp_path / "bomb.dxf", empty_plant(), unwatched)
