"""A widget that steps through a fixed number of slides, live or static."""

from abc import ABC, abstractmethod
from pathlib import Path

from markupsafe import Markup

from ptc_teach.common.errors import at_most
from ptc_teach.views.kit.board import MOST_FRAMES, NEEDS_A_KERNEL, Frame, StaticFrames
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.markup import button, play_button, slider, step_button, tag


class Slides(ABC):
    """A subclass says what slide number ``at`` shows. They count from 1, and each is a ``noun``."""

    inputs: tuple[Path, ...] = ()

    def __init__(self, noun: str, count: int, at: int = 1) -> None:
        self.noun = noun
        self.count = count
        self.at = at

    @abstractmethod
    def slide(self, at: int) -> Frame: ...

    def more_controls(self, at: int) -> list[Markup]:
        """Buttons whose action is "at"."""
        return []

    def act(self, action: str, value: str) -> None:
        wanted = self.at + int(value) if action == "move" else int(value)
        self.at = max(1, min(wanted, self.count))

    def frame(self) -> Frame:
        # Quick clicks all count, because these buttons name a move and not a place.
        return self._frame(self.at, ("move", -1), ("move", 1))

    def static_frames(self) -> StaticFrames:
        at_most(f"The number of {self.noun}s", self.count, MOST_FRAMES, NEEDS_A_KERNEL)
        for at in sorted(range(1, self.count + 1), key=lambda at: at != self.at):
            yield {"at": at}, self._frame(at, ("at", at - 1), ("at", at + 1))

    def _frame(self, at: int, back: tuple[str, int], forward: tuple[str, int]) -> Frame:
        last = self.count
        place = f"{self.noun} {at} of {last}"
        controls = [
            button("Back", *back, enabled=at > 1, data_key="ArrowLeft"),
            step_button(*forward, at < last),
            play_button(at < last),
            button("Reset", "at", 1, data_key="Home"),
            *self.more_controls(at),
            slider(f"{self.noun.capitalize()} shown", "at", at, 1, last, place),
            button("Projector", "projector", data_key="f"),
        ]
        frame = self.slide(at)
        frame.parts.insert(0, tag("div", *controls, cls="ptc-bar"))
        return frame


def told(story: object, name: str, drawing: Drawing) -> Frame:
    """A drawing under a sentence or two."""
    status = tag("p", story, cls="ptc-story ptc-short", role="status")
    return Frame([status, drawing.html(name)], drawings={name: drawing})
