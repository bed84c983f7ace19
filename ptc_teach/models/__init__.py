"""One way in for every model: the list of them, ``load``, ``solve`` and saved runs.

Only ``listing`` names a model. Everything else asks that model's declaration.
"""

__all__: list[str] = []
