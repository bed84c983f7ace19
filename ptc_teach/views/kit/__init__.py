"""The drawing kit: figures, markup, the one widget and the parts of charts. It knows no model."""

__all__: list[str] = []
