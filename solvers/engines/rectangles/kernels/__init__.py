"""The compiled inner loop of the rectangles engine. Start reading at `sweep.py`, then `moves.py`."""
