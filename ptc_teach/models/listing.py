"""The models that there are: the modules that each declare one as ``MODEL``."""

DECLARED_IN = (
    "ptc_teach.tours.model",
    "ptc_teach.choice.model",
    "ptc_teach.hotel.model",
    "ptc_teach.broadcast.model",
)
DEFAULT_MODEL = "tours"  # whose template is written if none is named
