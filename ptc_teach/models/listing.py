"""The models that there are: the modules that each declare one as ``MODEL``."""

DECLARED_IN = (
    "ptc_teach.tours.model",
    "ptc_teach.revenue.model",
    "ptc_teach.choice.model",
    "ptc_teach.hotel.model",
    "ptc_teach.broadcast.model",
    "ptc_teach.classics.cutting.model",
    "ptc_teach.classics.assignment.model",
    "ptc_teach.classics.crew.model",
)
DEFAULT_MODEL = "tours"  # whose template is written if none is named
