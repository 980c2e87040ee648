"""The tables of parts, machines, cells and flows, which are worked like a spreadsheet."""
