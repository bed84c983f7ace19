"""``load``: any model's data, from whatever a person has."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ptc_teach.common import bundled
from ptc_teach.common.errors import one_of
from ptc_teach.contract.model import Model
from ptc_teach.files.reader import Options
from ptc_teach.models import registry
from ptc_teach.models.detecting import detect


def load(
    source: str | os.PathLike[str],
    *,
    model: str | None = None,
    packages: pd.DataFrame | str | os.PathLike[str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    constants: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Any:
    """Read any model's data. The tables show which model it is.

    Parameters
    ----------
    source
        A workbook (xlsx, xlsb, xls, ods), a folder of CSV files, a model's JSON or benchmark file,
        or a bundled name such as ``"50t6"``. A file of your own wins over a bundled name.
    model
        The model's name, to say so outright. ``ptc-teach models`` lists them.
    packages
        A table ``packages``, as a DataFrame or a file, that ``source`` does not hold.
    columns
        Your headers and ours, as in ``{"Eintritt": "value"}``. None leaves a column out.
    constants
        One value for a column that the file lacks, as in ``{"capacity": 100}``.
    decimal
        ``"."`` or ``","``, for a file that does not settle what ``1,200`` means.
    encoding
        For CSV files that are neither UTF-8 nor UTF-16, such as ``"cp1250"``.
    **options
        Whatever else the model's own ``load`` takes.

    Returns
    -------
    object
        The model's instance, for ``solve``, ``explore`` and ``save``. Its ``tables`` are the data,
        and its ``notes`` say what was left out or needed a judgement.

    Raises
    ------
    InputError
        With every mistake: its file or sheet, row, column, text and fix. If the tables are those
        of several models, it names them.

    Examples
    --------
    >>> load("50t6")
    50t6: 50 events of 6 types, 5 package types
    >>> load("mnl_hub_7leg")
    Market: 7 legs, 22 products, 10 segments (logit), 1000 periods
    """
    options |= {
        "packages": packages,
        "columns": columns,
        "constants": constants,
        "decimal": decimal,
        "encoding": encoding,
    }
    given = {name: value for name, value in options.items() if value is not None}
    return model_for(source, model, given).load(source, **given)


def model_for(source: object, name: str | None, options: Mapping[str, Any]) -> Model:
    """The model that is named, or else the one that the source and load's options speak for."""
    source = bundled.checked_source(source)
    models = list(registry.models().values()) if name is None else [registry.named(name)]
    for option in options:
        known = dict.fromkeys(own for model in models for own in model.load_options)
        one_of(f"An option of load{f' for {name}' if name else ''}", option, known)
        models = [model for model in models if option in model.load_options]
    if len(models) == 1:
        return models[0]
    reading = Options(
        columns=options.get("columns"),
        constants=options.get("constants"),
        encoding=options.get("encoding"),
    )
    return detect(source, models, reading)
