from PySide6.QtWidgets import QWidget

from cmlayout_gui.windows.widgets.messages import Notice


def test_the_first_notice_has_room_for_its_text_and_its_offer(qtbot):
    qtbot.addWidget(plan := QWidget())
    plan.resize(800, 500)
    notice = Notice(plan)
    plan.show()
    notice.warn("Too small. " * 40, {"Grow": print})
    assert notice.height() > 3 * notice.fontMetrics().height()
    assert notice.rect().contains(notice.offers[0].geometry())
