"""Tables as people save them, in and out. This layer knows no model.

``sources`` finds the tables, ``text``, ``xlsx``, ``ods`` and ``xls`` turn each into a ``Grid`` of
cells, ``reader`` finds its header, ``table`` and ``numbers`` read its columns, and ``writing``
turns tables into files again.
"""

__all__: list[str] = []
