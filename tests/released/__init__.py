"""What a released commit promised. Its folder is a record, and is never edited.

| file | holds |
| --- | --- |
| ``signatures.json`` | each public callable's parameters: name, kind, and whether it is required |
| ``defaults.json``, ``members.json`` | their default values; each public class's members |
| ``attributes.json`` | the attributes of each stored workbook's instance, and of its answer |
| ``commands.json`` | each command's arguments and flags, with their defaults |
| ``course.json`` | the exercises' numbers, and the names that any chapter takes from the package |
| ``*.xlsx``, ``runs/``, ``values.json`` | files that it stored, and their values |
| ``homework/`` | a list of names, and their answer key for the seed 7 |
| ``notebooks/`` | some of its chapters, which pytest runs like today's |
"""

import json
from pathlib import Path

RELEASE = Path(__file__).parent / "b8ecd9e"


def recorded(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))
