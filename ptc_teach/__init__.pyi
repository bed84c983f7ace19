from . import (
    broadcast as broadcast,
    choice as choice,
    classics as classics,
    colgen as colgen,
    exercises as exercises,
    hotel as hotel,
    revenue as revenue,
    saving as saving,
    tours as tours,
    views as views,
)
from .classics import (
    Assignment as Assignment,
    CrewPairing as CrewPairing,
    CuttingStock as CuttingStock,
    assignment as assignment,
    crew as crew,
    cutting as cutting,
)
from .colgen import (
    BranchAndPrice as BranchAndPrice,
    Column as Column,
    ColumnGeneration as ColumnGeneration,
    Row as Row,
    branch_and_price as branch_and_price,
    check_formulation as check_formulation,
    integer_phase as integer_phase,
)
from .common.errors import InputError as InputError, InputWarning as InputWarning
from .models.loading import load as load
from .models.runs import load_run as load_run
from .models.solving import solve as solve
from .saving import save as save
from .tours import BMP as BMP, IMP as IMP, Instance as Instance, generate as generate
from .tours.sweeps import sweep as sweep
from .views import compare as compare, explore as explore

__version__: str
