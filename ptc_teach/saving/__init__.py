"""``save``: an answer, an instance, a run or a chart, in the form that the path names."""

from ptc_teach.common import moved
from ptc_teach.saving.subjects import save as save

__all__: list[str] = []

__getattr__ = moved.forwarding("saving.subjects", "saving.answers")
