"""What every model promises. This layer knows no model.

A model declares itself as one ``model.Model``. Its ``solve`` returns a ``results.Result``, which
can say what to do, what that is worth and how sure it is: the parts of a ``reports.Report``.
"""

__all__: list[str] = []
