import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui.storage.tables.pasting.block_text import block_as_text, block_from

CELLS = st.text('a1"\t\n=-, ', max_size=5).map(str.strip)
BLOCKS = st.lists(st.lists(CELLS, min_size=2, max_size=2), min_size=1, max_size=3)


@given(BLOCKS)
def test_any_block_comes_back(block):
    assert block_from(block_as_text(block, [False, False])) == block


@given(BLOCKS.filter(lambda block: not any(cell.startswith('="') for row in block for cell in row)))
def test_what_another_program_writes_is_read(block):
    csv.writer(text := io.StringIO(), "excel-tab").writerows(block)
    assert block_from(text.getvalue()) == block


def test_quotes_that_enclose_no_cell_are_text():
    assert block_from('"Big" saw\t6"\r\n"open\t2\r\n') == [['"Big" saw', '6"'], ['"open', "2"]]
