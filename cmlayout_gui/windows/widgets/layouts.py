"""Rows and columns of widgets. A part may be a layout, may come with a stretch, or may be None for a gap that grows."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

_Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
_Margins = tuple[int, int, int, int] | None  # left, top, right and bottom, or the style's
FLUSH = (0, 0, 0, 0)
_FRAME = 16, 40
"""The width and height that a window's borders and title bar are taken to add. They are unknown until it is shown."""


def resize_within_screen(window: QWidget, width: int, height: int) -> None:
    room = (window.parentWidget() or window).screen().availableGeometry()
    window.resize(min(width, room.width() - _FRAME[0]), min(height, room.height() - _FRAME[1]))


def row(*parts: _Part, on: QWidget | None = None, margins: _Margins = None, spacing: int = -1) -> QBoxLayout:
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight, on)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for part, stretch in (each if isinstance(each, tuple) else (each, 0) for each in parts):
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)
    return layout


def column(*parts: _Part, on: QWidget | None = None, margins: _Margins = None, spacing: int = -1) -> QBoxLayout:
    layout = row(*parts, on=on, margins=margins, spacing=spacing)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout
