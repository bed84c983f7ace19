"""Where the datasets and notebooks lie, in an installed package and in a checkout."""

from pathlib import Path


def folder(name: str) -> Path:
    """The bundled folder ``datasets`` or ``notebooks``."""
    here = Path(__file__).resolve().parent
    installed = here / "_data" / name
    return installed if installed.is_dir() else here.parent / name
