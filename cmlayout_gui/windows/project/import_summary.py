"""What an import would read, assume and leave out, or why it is refused."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtWidgets import QTextBrowser

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.tables.log import shortened
from cmlayout_gui.storage.tables.recognising.table import Table

# This matches a message's advice on command-line flags, which is removed because the dialog has controls for them.
_FLAG = re.compile(r" \(--[a-z][^()]*\)|,? or give --encoding")


class ImportSummary(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Summary")

    def say(self, sections: Mapping[str, Sequence[str]], tables: Iterable[Table] = ()) -> None:
        """Show lines under their headings. A line on one of the tables' doubts points to the question, not to flags."""
        questions = [f"{table.place}: {doubt.question}" for table in tables for doubt in table.doubts]
        parts = []

        def plain(line: str) -> str:
            asked = next((f"{each} Choose above" for each in questions if line.startswith(each)), "")
            return html.escape(one_line(asked or _FLAG.sub("", line)))

        for heading, lines in sections.items():
            if lines:
                colour = colours.fault if heading in ("Faults", "Warnings") else colours.ink
                parts.append(f"<div style='color:{colour.name()}'><b>{heading}</b></div>")
                style = "margin-left:26px; text-indent:-12px"
                parts += [f"<div style='{style}'>{plain(line)}</div>" for line in shortened(list(lines))]
        self.setHtml("".join(parts))
