"""The engines. Each knows how to represent, evaluate and change one kind of layout."""
