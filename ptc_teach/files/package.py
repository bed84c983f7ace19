"""The zip file around an xlsx or xlsb workbook: where its parts lie, and its cells' values."""

import io
import posixpath
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree


class Package:
    """Parts are found by the links between them, as in Excel, and in any letter case."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._opened: Any = None
        with zipfile.ZipFile(path) as archive:
            self._members = {_standard(m.filename).lower(): m for m in archive.infolist()}
        usual = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in self._members]
        self.book = usual[0] if usual else self._links("")["officeDocument"]
        self.links = self._links(self.book)

    def size(self, part: str) -> int:
        member = self._members.get(part.lower())
        return member.file_size if member else 0

    def read(self, part: str) -> bytes:
        with zipfile.ZipFile(self.path) as archive:
            return archive.read(self._members[part.lower()])

    def styles(self) -> bytes:
        part = self.links.get("styles", "")
        return self.read(part) if self.size(part) else b""

    def values(self, sheet: str) -> list[list[Any]]:
        """A sheet's stored values, from its cell A1 on."""
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            if self._opened is None:
                self._opened = CalamineWorkbook.from_filelike(io.BytesIO(self.path.read_bytes()))
            cells = self._opened.get_sheet_by_name(sheet)
        except CalamineError:
            self._opened = CalamineWorkbook.from_filelike(self._repacked())
            cells = self._opened.get_sheet_by_name(sheet)
        return list(cells.to_python(skip_empty_area=False)) if cells.height else []

    def _links(self, part: str) -> dict[str, str]:
        """The parts that this one links to, both by the link's id and by its kind."""
        folder, name = posixpath.split(part)
        found = {}
        for link in ElementTree.fromstring(self.read(posixpath.join(folder, f"_rels/{name}.rels"))):
            target = posixpath.join(folder, unquote(link.get("Target", "")).replace("\\", "/"))
            kind = link.get("Type", "").rpartition("/")[2]
            found[link.get("Id", "")] = _standard(target)
            found[kind] = _standard(target)
        return found

    def _repacked(self) -> io.BytesIO:
        """Calamine refuses zip files that Excel opens, such as one whose times disagree."""
        packed = io.BytesIO()
        with zipfile.ZipFile(self.path) as old, zipfile.ZipFile(packed, "w") as new:
            for member in self._members.values():
                new.writestr(_standard(member.filename), old.read(member))
        packed.seek(0)
        return packed


def _standard(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/")
