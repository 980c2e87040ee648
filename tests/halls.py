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


class Sketch:
    """A drawing that is made in metres, and written in a unit of so many metres."""

    def __init__(self, unit=0.001, header=4, version="R2010"):
        self.document, self.unit = ezdxf.new(version), unit
        self.document.header["$INSUNITS"] = header
        self.space = self.document.modelspace()

    def at(self, x, y):
        return x / self.unit, y / self.unit

    def line(self, *points, layer="0", into=None, close=False):
        target = self.space if into is None else into
        target.add_lwpolyline([self.at(*point) for point in points], close=close, dxfattribs={"layer": layer})

    def box(self, left, bottom, right, top, **where):
        self.line((left, bottom), (right, bottom), (right, top), (left, top), close=True, **where)

    def hall(self, length=48, width=30, named=True, into=None):
        """Walls 0.25 m thick with a door and a gate, and six columns."""
        walls, doors, columns = ("A-WALL", "A-DOOR", "S-COLS") if named else "000"
        for left, right in ((0, 4), (4.9, 20), (25, length)):
            self.box(left, 0, right, 0.25, layer=walls, into=into)
        for side in ((0, 0, 0.25, width), (length - 0.25, 0, length, width), (0, width - 0.25, length, width)):
            self.box(*side, layer=walls, into=into)
        self.line((4, 0), (4, -0.9), layer=doors, into=into)
        target = self.space if into is None else into
        target.add_arc(self.at(4, 0), 0.9 / self.unit, 270, 360, dxfattribs={"layer": doors})
        for x in (1, 2, 3):
            for y in (1, 2):
                x0, y0 = x * length / 4, y * width / 3
                self.box(x0 - 0.2, y0 - 0.2, x0 + 0.2, y0 + 0.2, layer=columns, into=into)
        return self

    def lathe(self, x, y, tag="", **attributes):
        """4 × 2 m from its base point, with a chuck at its left end, which is a block too."""
        if "Lathe" not in self.document.blocks:
            self.document.blocks.new("Chuck").add_circle((0, 0), 0.4 / self.unit)
            block = self.document.blocks.new("Lathe")
            self.line((0, 0), (4, 0), (4, 1), (2, 1), (2, 2), (0, 2), close=True, into=block)
            block.add_blockref("Chuck", self.at(1, 1))
        reference = self.space.add_blockref("Lathe", self.at(x, y), dxfattribs=attributes)
        if tag:
            reference.add_attrib("MAKER", "Acme", self.at(x, y)).is_invisible = True
            reference.add_attrib("ASSET_ID", tag, self.at(x, y), {"height": 0.3 / self.unit})

    def save(self, path, **options):
        self.document.saveas(path, **options)
        return path
