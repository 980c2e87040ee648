"""Cell formation: which machines, and which parts, belong together in a cell."""
