"""The hall: its drawing, floor and columns."""
