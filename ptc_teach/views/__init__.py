"""Charts and widgets. They draw from what a run recorded, and need no network."""

from ptc_teach.views import charts
from ptc_teach.views.comparison import compare
from ptc_teach.views.explorer import explore
from ptc_teach.views.figure import Figure
from ptc_teach.views.sliders import sliders
from ptc_teach.views.upload import upload

__all__ = ["Figure", "charts", "compare", "explore", "sliders", "upload"]
