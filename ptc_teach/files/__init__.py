"""Tables as people save them, in and out. This layer knows no model.

``sources`` finds the tables. ``text`` turns a CSV file into a ``Grid`` of cells; ``xlsx``,
``xlsb``, ``xls``, ``ods`` and ``exports`` describe a sheet, and ``worksheet`` makes that a grid.
``reader`` gives a model the tables that it asks for: ``layout`` finds a grid's ``header``, its data
``rows`` and the columns of a ``schema``, and a ``table`` reads those ``cells`` as names or as
``quantities``, for which ``numbers``, ``marks`` and ``units`` know what people type.
``document`` and ``words`` read JSON and benchmark files, and ``writing`` makes files again.
"""

__all__: list[str] = []
