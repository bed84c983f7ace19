"""IMP and BMP as plain data, and back, so that a saved run can go on."""

import warnings

import pandas as pd

from ptc_teach.common.errors import InputWarning
from ptc_teach.contract.model import Data, SavedForm
from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.imp import IMP
from ptc_teach.tours.instance import Instance


def saved_form(kind: type[IMP] | type[BMP]) -> SavedForm:
    return SavedForm(_to_data, lambda data: kind(_region(data), **data["options"]))


def _to_data(formulation: IMP | BMP) -> Data:
    region = formulation.rules.region
    tables = {name: table.to_dict("list") for name, table in region.tables.items()}
    return {"options": formulation.options, "name": region.name, "tables": tables}


def _region(data: Data) -> Instance:
    tables = {name: pd.DataFrame(table) for name, table in data["tables"].items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were given when it was first read
        return Instance(**tables, name=data["name"])
