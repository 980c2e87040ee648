"""A drawing of a hall, as an architect might send it."""

import ezdxf

CORNER = (452_000, 118_000)


def write_hall(path, units=4, binary=False):
    """Inside its walls it is 30 × 20 m, in millimetres and far from the origin. Its columns are blocks in a block."""
    document = ezdxf.new(setup=True)
    document.header["$INSUNITS"] = units
    for name in ("Walls", "Columns", "Doors", "Text"):
        document.layers.add(name)
    document.layers.add("Drains").off()
    space, (left, bottom) = document.modelspace(), CORNER

    def at(x, y):
        return left + x, bottom + y

    def outline(x0, y0, x1, y1, layer="Walls"):
        space.add_lwpolyline([at(x0, y0), at(x1, y0), at(x1, y1), at(x0, y1)], close=True, dxfattribs={"layer": layer})

    outline(0, 0, 30_000, 20_000)
    outline(-400, -400, 30_400, 20_400)
    outline(22_000, 14_000, 30_000, 20_000)
    document.blocks.new("Post").add_lwpolyline([(-200, -200), (200, -200), (200, 200), (-200, 200)], close=True)
    bay = document.blocks.new("Bay")
    for y in (0, 10_000):
        bay.add_blockref("Post", (0, y))
    space.add_blockref("Bay", at(6000, 5000), dxfattribs={"layer": "Columns"}).grid((1, 3), (0, 6000))
    space.add_arc(at(22_000, 15_000), 1200, 90, 180, dxfattribs={"layer": "Doors"})
    space.add_line(at(22_000, 15_000), at(20_800, 15_000), dxfattribs={"layer": "Doors"})
    for x in (-400, 30_000):
        outline(x, 8500, x + 400, 11_500, "Doors")
    space.add_circle(at(15_000, 3000), 300, dxfattribs={"layer": "Drains"})
    space.add_mtext("Offices\\P{\\C1;Büro}", dxfattribs={"layer": "Text", "char_height": 500}).set_location(
        at(26_000, 18_600), attachment_point=5
    )
    space.add_text("Gate", height=450, rotation=90, dxfattribs={"layer": "Text"}).set_placement(at(-700, 9300))
    document.saveas(path, fmt="bin" if binary else "asc")
    return path
