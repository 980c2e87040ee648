from tests.plants import box, plant


def test_a_position_is_given_by_a_corner_which_then_holds_through_a_new_size(user):
    user.document.open(plant((30, 20), [box("A", 4, 2, 10, 10, rotation=90), box("B", 2, 2, 20, 5)]), None)
    editor = user.properties.editor
    user.click("A")
    user.choose(editor("corner"), "Top left")
    assert (editor("x").text(), editor("y").text(), user.steps) == ("9", "12", 0)
    user.type(editor("x"), "0")
    user.type(editor("y"), "20")
    assert user.plant.machines["A"].body == (0, 16, 2, 20)
    user.type(editor("length"), "6")
    assert (user.plant.machines["A"].body, user.steps) == ((0, 14, 2, 20), 3)
    user.click("B")
    assert (editor("x").text(), editor("y").text()) == ("19", "6")
