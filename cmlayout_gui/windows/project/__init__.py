"""Starting, opening, importing, saving, recovering and exporting a project."""
