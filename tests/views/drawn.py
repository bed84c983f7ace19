"""What a drawing really holds, read back from its SVG."""

import xml.etree.ElementTree as ET

from ptc_teach.views.kit.drawable import printable
from ptc_teach.views.kit.drawing import WIDTH


def elements(drawing, stage=None):
    """Those that are seen at a stage; by default, at any."""

    def below(element):
        first, last = element.get("data-first"), element.get("data-last")
        if stage is None or first is None or int(first) <= stage <= int(last):
            yield element
            for child in element:
                yield from below(child)

    return list(below(ET.fromstring(printable(str(drawing.svg())))))


def words(drawing, stage=None):
    texts = (e.text or "" for e in elements(drawing, stage) if e.tag == "text")
    return " ".join(texts).replace("\N{NO-BREAK SPACE}", " ")


def assert_inside(drawing):
    """Every mark has a real place, and lies within the picture."""
    for element in elements(drawing):
        at = element.attrib
        points = [pair.split(",") for pair in at.get("points", "").split()]
        points += [(at[x], at[y]) for x, y in (("x", "y"), ("cx", "cy")) if x in at]
        if "width" in at:
            assert float(at["width"]) >= 0 and float(at["height"]) >= 0, at
            points.append(
                (float(at["x"]) + float(at["width"]), float(at["y"]) + float(at["height"]))
            )
        for x, y in points:
            assert -1 <= float(x) <= WIDTH + 1 and -1 <= float(y) <= drawing.height + 1, at


def drawing_of(widget):
    assert widget.error == ""
    (drawing,) = widget.app.frame().drawings.values()
    assert_inside(drawing)
    return drawing


def slides(widget):
    for at in range(1, widget.app.count + 1):
        widget.send_action("at", at)
        yield drawing_of(widget)
