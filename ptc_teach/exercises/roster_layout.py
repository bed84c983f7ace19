"""Which row of a roster is its header, and which columns make up a student's name."""

import re
from collections.abc import Sequence

from ptc_teach.common.errors import InputError
from ptc_teach.files.grid import key

Rows = dict[int, list[str]]  # the filled rows, all of one width, by the number that the user sees
HEADER_WITHIN = 20
# A number, an address or a login such as s1024: it tells students apart, but is no name.
CODE = re.compile(r"\S*[\d@]\S*")


def _words(text: str) -> list[str]:
    return [key(word) for word in text.split(",")]


FULL = _words(  # the surest first
    "full name, fullname, student name, student's name, name of student, display name, name, "
    "names, nom, nombre, nome, naam, namn, navn, imię i nazwisko, фио, 姓名, 氏名, नाम, student, "
    "students, participant, participants, pupil, learner, étudiant, estudiante, alumno, aluno"
)
GIVEN = _words(
    "first name, firstname, first names, first, given name, given names, forename, forenames, "
    "vorname, prénom, prenom, voornaam, förnamn, fornavn, imię, jméno, имя"
)
FAMILY = _words(
    "last name, lastname, last, surname, family name, nachname, familienname, nom de famille, "
    "apellido, apellidos, cognome, sobrenome, achternaam, efternamn, nazwisko, příjmení, фамилия"
)
IDENTIFIERS = _words(
    "student id, student number, student no, id number, matrikelnummer, roll no, id, "
    "username, login, email, e-mail, email address, e-mail address"
)
HEADERS = {*FULL, *GIVEN, *FAMILY, *IDENTIFIERS}


def header_row(rows: Rows) -> int | None:
    """The first row of known headers, or else a first row of words above a column of codes."""
    top = list(rows)[:HEADER_WITHIN]
    for number in top:
        known = [j for j, cell in enumerate(rows[number]) if _heading(cell) in HEADERS]
        if len({rows[number][j] for j in known}) > 1:
            return number
    for number in top:
        for j, cell in enumerate(rows[number]):
            # One word proves less: a student may be called Last, and many have the role "Student".
            is_known = _heading(cell) in (HEADERS if number == top[0] else FULL)
            if is_known and not _recurs(rows, number, j):
                return number
    first, *others = rows.values()
    if len(first) > 1 and others and not any(map(CODE.fullmatch, first)):
        columns = zip(first, zip(*others, strict=True), strict=True)
        if any(title and all(map(CODE.fullmatch, cells)) for title, cells in columns):
            return top[0]
    return None


def _recurs(rows: Rows, number: int, column: int) -> bool:
    """Whether a different row has the same word in this column."""
    own = rows[number]
    return any(row[column] == own[column] and row != own for row in rows.values())


def chosen_columns(asked: Sequence[str], header: Sequence[str], width: int) -> list[int]:
    """The columns that the user names, by header or by number."""
    places = {str(j + 1): j for j in range(width)}
    places |= {key(cell): j for j, cell in reversed(list(enumerate(header))) if cell}
    for name in asked:
        if key(name) not in places:
            titles = "".join(f"'{cell}', " for cell in header if cell)
            raise InputError(f"The roster has no column '{name}'. Use {titles}1 to {width}.")
    return [places[key(name)] for name in asked]


def name_columns(header: Sequence[str], body: Sequence[Sequence[str]]) -> list[int]:
    """One column of whole names, or the given name's and the family name's."""
    columns = list(zip(*body, strict=True))
    filled = [j for j, cells in enumerate(columns) if any(cells)]
    wordy = [j for j in filled if not _mostly_codes(columns[j])]
    full, given, family = (_titled(header, words, wordy) for words in (FULL, GIVEN, FAMILY))
    if given and family:
        return [given[0], family[0]]
    part = given or family
    if full and part and not all(row[part[0]] in row[full[0]] for row in body):
        # "Name" beside "Vorname" is only the family name.
        return [given[0], full[0]] if given else [full[0], family[0]]
    with_name = [j for j in wordy if header and "name" in key(header[j])]
    titled = full or given or family or with_name
    if titled:
        return titled[:1]
    if not wordy:
        return (_titled(header, [*FULL, *IDENTIFIERS], filled) or filled)[:1]
    # No header helps. Whole names have spaces, and a column with one value throughout is no name.
    varied = [j for j in wordy if len(set(columns[j])) > 1] or wordy
    has_spaces = 2 * sum(" " in cell for cell in columns[varied[0]]) > len(body)
    return varied[:1] if has_spaces else varied[:2]


def identifier_column(header: Sequence[str], body: Sequence[Sequence[str]]) -> int | None:
    """A column that tells all students apart."""
    columns = list(zip(*body, strict=True))
    unique = [j for j, cells in enumerate(columns) if len(set(cells) - {""}) == len(body)]
    coded = [j for j in unique if _mostly_codes(columns[j])]
    return next(iter(_titled(header, IDENTIFIERS, unique) or coded), None)


def _titled(header: Sequence[str], words: Sequence[str], among: Sequence[int]) -> list[int]:
    return [j for word in words for j in among if header and _heading(header[j]) == word]


def _mostly_codes(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(CODE.fullmatch(cell)) for cell in cells) > sum(map(bool, cells))


def _heading(cell: str) -> str:
    return key(re.sub(r"\(s\)|[:*.]$", "", cell))
