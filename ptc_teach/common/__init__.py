"""What every layer uses: errors, the clock, arrays and labels, gaps, and safe writing of files."""

__all__: list[str] = []
