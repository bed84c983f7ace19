"""Bytes to text. A file that does not mark its encoding gets a judgement, and a note of it."""

import codecs
import re
from collections import Counter

from ptc_teach.common.errors import InputError, Problem

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A table holds too few words for statistics on letter frequencies. What does tell the Latin code
# pages apart is that, read rightly, the accented letters all belong to one language.
ALPHABETS = {
    "cp1252": "àâæçéèêëîïôœùûüÿ äöüßéèà áéíñóúüàèòïç àèéìòù áâãàçéêíóôõú åæøéäöü áðéíóúýþæö",
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıİöşüâîû",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
PUNCTUATION = "€£¥°§·«»‘’‚“”„–—…•©®™\xa0"
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_NOT_ASCII = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")  # whole words
RESAVE = (
    "Save it as UTF-8 (in Excel, CSV UTF-8), or name its encoding, "
    "as in encoding='cp1250' (--encoding cp1250)."
)


def decode(data: bytes, place: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a note if the encoding had to be judged. A byte-order mark always wins."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(data):
        return _strictly(data, known, place).lstrip("\ufeff"), ""
    if b"\0" in data[:4096]:
        raise InputError(Problem("this is not a text file.", "Save it as CSV or xlsx.", place))
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        words = _NOT_ASCII.findall(data)[:2000]
    # Mostly UTF-8 with a damaged or pasted line: no code page would read the rest rightly.
    mostly_utf8 = 2 * sum(_read(word, "utf-8") is not None for word in words) >= len(words)
    judged = "utf-8" if mostly_utf8 else _code_page(words, data)
    text = _strictly(data, judged, place)
    sample = max(words[:20], key=len).decode(judged, "replace")
    return text, f"{place} is not UTF-8 and was read as {judged}. If '{sample}' is wrong: {RESAVE}"


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is 0."""
    even = data[0:400:2].count(0)
    odd = data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(words: list[bytes], data: bytes) -> str:
    high = bytes(byte for word in words for byte in word if byte > 127)
    foreign_words = [word for word in words if re.search(rb"[\x80-\xff]{4}", word)]
    if 3 * len(foreign_words) > len(words):
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:200_000], cp_isolation=OTHER_SCRIPTS).best():
            return best.encoding

    def fit(page: str) -> float:
        """The share of the special characters that one of the page's languages explains."""
        letters = Counter(_read(high, page) or "")
        explained = []
        for alphabet in ALPHABETS[page].split():
            usual = alphabet + alphabet.upper() + PUNCTUATION
            explained.append(sum(count for letter, count in letters.items() if letter in usual))
        return max(explained) / len(high)

    best_page = max(ALPHABETS, key=fit)
    return best_page if fit(best_page) >= 0.9 or not _read(high, "cp1252") else "cp1252"


def _read(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _strictly(data: bytes, encoding: str, place: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding '{encoding}'. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(Problem(f"this is not {encoding} text.", RESAVE, place, row)) from None
