"""Column generation and revenue management, one visible step at a time.

>>> import ptc_teach as ptc
>>> ptc.solve(ptc.load("tiny")).status
'optimal'
"""

import lazy_loader

from ptc_teach.common import moved

__version__ = "0.1.0"

__all__ = [
    "BMP",
    "IMP",
    "Assignment",
    "BranchAndPrice",
    "Column",
    "ColumnGeneration",
    "CrewPairing",
    "CuttingStock",
    "InputError",
    "InputWarning",
    "Instance",
    "Row",
    "branch_and_price",
    "check_formulation",
    "compare",
    "explore",
    "generate",
    "integer_phase",
    "load",
    "load_run",
    "save",
    "solve",
    "sweep",
]

# Each name in __init__.pyi is imported when first used. So the import stays quick, and solving
# never loads Altair.
__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)
moved.keep_old_paths(__name__)
