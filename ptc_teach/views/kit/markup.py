"""HTML in which text stays text, and the controls that ``board.js`` knows."""

import math
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup, escape

from ptc_teach.contract.reports import counted as counted

Html = Markup  # the name under which it was first released


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. ``data_x`` becomes ``data-x``, ``cls`` becomes ``class``; None is left out.

    >>> print(tag("b", "1 < 2", cls="x"))
    <b class="x">1 &lt; 2</b>
    """
    opening = name
    for key, value in attributes.items():
        if value is not None:
            attribute = "class" if key == "cls" else key.replace("_", "-")
            text = value if type(value) in (int, float) else escape(str(value))
            opening = f'{opening} {attribute}="{text}"'
    if name == "input":
        return Markup(f"<{opening}>")
    return Markup(f"<{opening}>{_content(children)}</{name}>")


def join(children: Iterable[object]) -> Markup:
    """The children one after another. All but ``Markup`` is escaped, and None is left out."""
    return Markup(_content(children))


def _content(children: Iterable[object]) -> str:
    # Without str(), escape() would trust any object that has an __html__ method.
    parts = [c if isinstance(c, Markup) else escape(str(c)) for c in children if c is not None]
    return "".join(parts)


def button(
    text: object,
    action: str,
    value: object = "",
    *,
    enabled: bool = True,
    pressed: bool | None = None,
    **attributes: object,
) -> Markup:
    """A button that is not enabled can still hold the keyboard's focus."""
    return tag(
        "button",
        text,
        type="button",
        data_action=action,
        data_value=value,
        aria_disabled=None if enabled else "true",
        aria_pressed=None if pressed is None else str(pressed).lower(),
        **attributes,
    )


def step_button(action: str, value: object, enabled: bool) -> Markup:
    marks = {"data_next": "", "data_key": "ArrowRight", "title": "Right arrow", "cls": "ptc-main"}
    return button("Step", action, value, enabled=enabled, pressed=None, **marks)


def play_button(enabled: bool) -> Markup:
    return button("Play", "play", enabled=enabled, data_key="p", title="P")


def menu(label: str, action: str, options: Mapping[str, str], chosen: object) -> Markup:
    items = [
        tag("option", text, value=value, selected="" if value == str(chosen) else None)
        for value, text in options.items()
    ]
    return tag("label", f"{label} ", tag("select", *items, data_action=action, aria_label=label))


def slider(label: str, action: str, value: int, low: int, high: int, text: str) -> Markup:
    limits = {"min": low, "max": high, "value": value, "aria_valuetext": text}
    control = tag("input", type="range", data_action=action, aria_label=label, **limits)
    return tag("span", control, tag("span", text), cls="ptc-slider")


def number_box(label: object, action: str, value: float, name: str, **attributes: object) -> Markup:
    shown = {"value": f"{value:.12g}", "aria_label": name}
    return tag(
        "label", label, " ", tag("input", type="number", data_action=action, **shown, **attributes)
    )


def table(header: Sequence[object], rows: Iterable[Sequence[object]], cls: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", cell, scope="col") for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body, cls=cls or None)


def plot(name: str, label: str, cls: str = "") -> Markup:
    """The place where the figure of this name is drawn."""
    return tag("div", data_plot=name, role="img", aria_label=label, cls=f"ptc-plot {cls}".strip())


def number(value: float, signed: bool = False) -> str:
    """A number for a sentence.

    >>> number(65078.25), number(-0.5), number(0.00123456), number(3, signed=True)
    ('65,078.25', '−0.5', '0.00123', '+3')
    """
    if not math.isfinite(value):
        return "none yet"
    size = abs(value)
    if size < 1e-9:
        return "0"
    digits = f"{size:,.2f}".rstrip("0").rstrip(".") if size >= 1 else f"{size:.3g}"
    if value < 0:
        return f"−{digits}"
    return f"+{digits}" if signed else digits


def fine(value: float, signed: bool = False) -> str:
    """As ``number``, with a third decimal below 10, so that a sum of small terms is seen to hold.

    >>> fine(1.2857), fine(-0.2857), fine(12.857)
    ('1.286', '−0.286', '12.86')
    """
    if not 1 <= abs(value) < 10:
        return number(value, signed)
    return f"{value:{'+' if signed else ''}.4g}".replace("-", "−")


def factor(value: float) -> str:
    """A number to stand after an operator.

    >>> factor(2), factor(-0.5)
    ('2', '(−0.5)')
    """
    text = fine(value)
    return f"({text})" if text.startswith("−") else text


def difference(first: float, second: float) -> str:
    """
    >>> difference(140, 207), difference(0, -5)
    ('140 − 207', '0 + 5')
    """
    return f"{number(first)} {'+' if second < 0 else '−'} {number(abs(second))}"


def percent(share: float) -> str:
    """
    >>> percent(0.1234), percent(0.0000154), percent(0)
    ('12.3%', '0.0015%', '0%')
    """
    if not math.isfinite(share):
        return "unknown"
    if share >= 0.01:
        return f"{100 * share:.3g}%"
    if share > 1e-6 or share == 0:
        return f"{100 * share:.2g}%"
    return "under 0.0001%"
