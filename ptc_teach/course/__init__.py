"""Handing out the course: copying its notebooks, with or without solutions, and opening them."""

from ptc_teach.common import moved
from ptc_teach.course.copying import copy_course as copy_course

__all__: list[str] = []

__getattr__ = moved.forwarding("course.copying")
