"""Read the text of a PDF that Qt wrote."""

import re
import unicodedata
import zlib


def pages_of(path):
    """Each page's runs of text, in the order in which they were drawn."""
    objects = {int(n): body for n, body in re.findall(rb"(\d+) 0 obj\n(.*?)endobj\n", path.read_bytes(), re.DOTALL)}

    def stream(body, key):
        data = objects[int(re.search(key + rb" (\d+) 0 R", body)[1])].partition(b"stream\n")[2]
        return (zlib.decompressobj().decompress(data) if data.startswith(b"x") else data).decode("latin-1")

    fonts = {n: _letters(stream(body, b"/ToUnicode")) for n, body in objects.items() if b"/ToUnicode" in body}
    contents = [stream(body, b"/Contents") for body in objects.values() if re.search(rb"/Type /Page\b", body)]
    return [
        [
            "".join(fonts[int(font)][int(glyph, 16)] for glyph in re.findall(r"<(\w+)> Tj", run))
            for font, run in re.findall(r"BT\n/F(\d+) (.*?)\nET", page, re.DOTALL)
        ]
        for page in contents
    ]


def _letters(cmap):
    letters = {}
    for first, last, targets in re.findall(r"<(\w+)> <(\w+)> (<\w+>|\[.*?\])", cmap.partition("beginbfrange")[2]):
        codes, glyphs = re.findall(r"\w+", targets), range(int(first, 16), int(last, 16) + 1)
        for step, glyph in enumerate(glyphs):
            letters[glyph] = chr(int(codes[step], 16) if targets[0] == "[" else int(codes[0], 16) + step)
    return {glyph: unicodedata.normalize("NFKC", letter).replace("\t", " ") for glyph, letter in letters.items()}
