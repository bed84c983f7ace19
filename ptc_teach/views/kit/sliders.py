"""Sliders over a function that returns a sentence and figures, live or static."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from ptc_teach.common.errors import InputError, at_most, one_of
from ptc_teach.views.kit.board import MOST_FRAMES, NEEDS_A_KERNEL, Frame, StaticFrames, Widget, show
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.markup import plot, slider, tag

Draw = Callable[..., tuple[str, Sequence[Figure | Drawing]]]
MOST_VALUES = 100_000
MOST_REMEMBERED = 500


class Sliders:
    """Each slider runs over a list of values. What was drawn lately is remembered."""

    def __init__(
        self, draw: Draw, choices: Mapping[str, Sequence[Any]], inputs: tuple[Path, ...] = ()
    ) -> None:
        self.draw = draw
        self.inputs = inputs
        self.choices = {name: _values(name, values) for name, values in choices.items()}
        self.at = dict.fromkeys(choices, 0)
        self._frames: dict[tuple[int, ...], Frame] = {}

    def open_on(self, values: Mapping[str, Any]) -> Self:
        """Set these sliders to these values."""
        for name, value in values.items():
            one_of("A slider's name", name, self.choices)
            if value not in self.choices[name]:
                raise InputError(f"{name} cannot open on {value!r:.40}. Use one of its values.")
            self.at[name] = self.choices[name].index(value)
        return self

    def act(self, action: str, value: str) -> None:
        self.at[action] = min(max(int(value), 0), len(self.choices[action]) - 1)

    def frame(self) -> Frame:
        return self._frame(self.at)

    def _frame(self, at: Mapping[str, int]) -> Frame:
        key = tuple(at.values())
        if key not in self._frames:
            frame = self._drawn(at)
            if len(self._frames) >= MOST_REMEMBERED:
                oldest = next(iter(self._frames))
                del self._frames[oldest]
            self._frames[key] = frame
        return self._frames[key]

    def _drawn(self, at: Mapping[str, int]) -> Frame:
        values = {name: self.choices[name][k] for name, k in at.items()}
        story, pictures = self.draw(**values)
        drawings = {str(k): p for k, p in enumerate(pictures) if isinstance(p, Drawing)}
        figures = {str(k): p for k, p in enumerate(pictures) if not isinstance(p, Drawing)}
        controls = []
        for name, k in at.items():
            label = name.replace("_", " ")
            last = len(self.choices[name]) - 1
            controls.append(slider(label, name, k, 0, last, f"{label}: {values[name]}"))
        boxes = []
        for k, (name, figure) in enumerate(figures.items()):
            size = "ptc-medium" if len(figures) < 3 else ""
            if k == len(figures) - 1 and k % 2 == 0:  # two to a row, and an odd one across it
                size += " ptc-wide"
            boxes.append(plot(name, figure.title, size))
        parts = [
            tag("div", *controls, cls="ptc-grid ptc-sliders"),
            tag("p", story, cls="ptc-story ptc-short", role="status"),
            *(drawing.html(name) for name, drawing in drawings.items()),
            tag("div", *boxes, cls="ptc-grid"),
        ]
        return Frame(parts, figures, drawings=drawings)

    def static_frames(self) -> StaticFrames:
        count = math.prod(map(len, self.choices.values()))
        at_most("The number of the sliders' settings", count, MOST_FRAMES, NEEDS_A_KERNEL)
        settings = itertools.product(*(range(len(v)) for v in self.choices.values()))
        on_show = tuple(self.at.values())
        for positions in sorted(settings, key=lambda positions: positions != on_show):
            at = dict(zip(self.choices, positions, strict=True))
            yield at, self._frame(at)

    def stills(self) -> StaticFrames:  # the name under which it was first released
        return self.static_frames()


def _values(name: str, values: Iterable[Any]) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"{name} is {values!r:.40}. Give a list of values for its slider.")
    listed = list(itertools.islice(values, MOST_VALUES + 1))
    if not listed:
        raise InputError("Each slider needs at least one value.")
    if len(listed) > MOST_VALUES:
        raise InputError(f"{name} has more values than the limit of {MOST_VALUES:,}. Give fewer.")
    return listed


def sliders(
    draw: Draw, *, opens_on: Mapping[str, Any] | None = None, **choices: Sequence[Any]
) -> Widget:
    """A slider for each keyword, over a sentence and figures that follow them.

    Parameters
    ----------
    draw
        Takes one value of each slider, by its name, and returns a sentence and a list of figures.
    opens_on
        By a slider's name, the value at which it starts. The default is its first.
    **choices
        The values of each slider.

    Returns
    -------
    widget
        Live in a notebook. In the book, and for ``ptc.save``, every setting is drawn beforehand.

    Raises
    ------
    InputError
        If a slider has no values, more than 100,000, or not the one to open on.

    Examples
    --------
    >>> def draw(price):
    ...     return f"At {price}, the revenue is {price * (100 - price)}.", []
    >>> board = sliders(draw, price=[20, 50, 80])
    >>> board.send_action("price", 1)  # as if its slider were moved to the second value
    >>> "At 50, the revenue is 2500." in board.shown
    True
    """
    return show(Sliders(draw, choices).open_on(opens_on or {}))
