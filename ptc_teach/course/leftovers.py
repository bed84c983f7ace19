"""Find what would give the solutions away in a folder that is meant for students."""

import json
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

# Every solution starts so, also in a notebook that is exported as a page, as text or as a script.
HEADING = b"<summary>Solution</summary>"
ANSWER_KEY = "answer-key.csv"
TEXTS = (".ipynb", ".html", ".htm", ".md", ".py", ".txt", ".json", ".bak", ".orig", "")
ARCHIVES = (".git", ".hg", ".svn", ".zip", ".gz", ".tgz", ".bz2", ".xz", ".tar", ".7z", ".rar")
SEALED = (*ARCHIVES, ".pdf", ".docx", ".tex", ".rst")  # an export to these loses the heading
MOST_BYTES = 200_000_000


def is_solution(cell: dict[str, Any]) -> bool:
    return "solution" in cell.get("metadata", {}).get("tags", ())


def solution_codes(notebooks: Collection[bytes]) -> set[str]:
    """The code of each solution, by which it is known when pasted into another cell."""
    codes = set()
    for data in notebooks:
        for cell in filter(is_solution, json.loads(data)["cells"]):
            blocks = re.findall(r"```python\n(.*?)```", "".join(cell["source"]), re.DOTALL)
            codes |= set(map(_without_spaces, blocks))
    return codes


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def leftovers(
    folder: Path, replaced: Collection[Path], codes: Collection[str], was_full: bool
) -> Iterator[Path]:
    """The files that hold solutions, apart from those that are about to be ``replaced``.

    Where the full course once was, an archive or a history that cannot be searched counts too.
    """
    for parent, folders, files in os.walk(folder):
        folders.sort()
        for path in (Path(parent, name) for name in [*sorted(files), *folders]):
            if path in replaced:
                continue
            is_sealed = was_full and path.name.lower().endswith(SEALED)
            if is_sealed or path.name == ANSWER_KEY or _holds_a_solution(path, codes):
                yield path


def _holds_a_solution(path: Path, codes: Collection[str]) -> bool:
    is_notebook = ".ipynb" in path.name.lower()
    if not (is_notebook or path.suffix.lower() in TEXTS) or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES)
    except OSError:
        return is_notebook  # it cannot be cleared
    if HEADING in data or not is_notebook:
        return HEADING in data
    try:
        cells = json.loads(data)["cells"]
        sources = [_without_spaces("".join(cell["source"])) for cell in cells]
        has_pasted_code = any(code in source for source in sources for code in codes)
        return has_pasted_code or any(map(is_solution, cells))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False  # no notebook, and its text was searched above
