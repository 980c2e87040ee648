"""Blocks of cells that go between a spreadsheet and one of the tables in the window."""
