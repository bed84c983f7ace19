"""The hub-and-spoke test problems of Topaloglu (2009), in the text files that he published."""

import os
import re
from pathlib import Path

import numpy as np

from ptc_teach.files.words import Words
from ptc_teach.revenue.leg_programs import chances_by_period
from ptc_teach.revenue.network import Network

Leg = tuple[int, ...]  # from, to
Itinerary = tuple[int, ...]  # from, to, class
HUB = 0
HEAD_BYTES = 2**18


def is_topaloglu(path: Path) -> bool:
    """Whether a file starts as his do, line by line.

    There are the number of periods, the number of legs, so many lines of three numbers, the
    number of itineraries, and a line of four numbers.
    """
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return False
    text = re.sub(r"#.*", "", head.decode("ascii", "ignore").replace("\0", ""))  # UTF-16 too
    lines = [line.split() for line in text.splitlines() if line.strip()]
    if len(lines) < 2 or not re.fullmatch(r"[0-9]{1,4}", lines[1][0]):
        return False
    widths = [1, 1, *[3] * int(lines[1][0]), 1, 4]
    start = lines[: len(widths)]
    are_numbers = all(re.fullmatch(r"[0-9.eE+-]+", word) for line in start for word in line)
    return are_numbers and list(map(len, start)) == widths and len(widths) > 4


def read_topaloglu(path: str | os.PathLike[str]) -> Network:
    """Read a hub-and-spoke test problem of Topaloglu (2009). ``load`` knows these files too.

    Parameters
    ----------
    path
        The text file. Place 0 is the hub.

    Returns
    -------
    Network
        With legs such as "1-0", and products such as "1-2 class 0".

    Raises
    ------
    InputError
        With the line that is wrong.

    Examples
    --------
    >>> import tempfile
    >>> lines = ["1", "2", "1 0 5", "0 2 4", "1", "1 2 0 90.0", "0 [ 1 2 0 ] 0.5"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "tiny.txt")
    ...     _ = path.write_text(os.linesep.join(lines), encoding="utf-8")
    ...     network = read_topaloglu(path)
    >>> network.legs, network.products
    (['1-0', '0-2'], ['1-2 class 0'])
    """
    words = Words(path, ignore=r"#.*|[\[\]]")
    periods = words.count("the number of periods")
    legs = []
    capacity = []
    for _ in range(words.count("the number of legs")):
        start, end, seats = _three(words, "a leg's ends and capacity")
        legs.append((start, end))
        capacity.append(seats)
    fares, routes = _itineraries(words, list(legs))
    probabilities = [_chances(words, period, list(fares)) for period in range(periods)]
    words.end()
    network = Network(
        capacity,
        list(fares.values()),
        np.transpose(routes),
        words.build("its probabilities", chances_by_period, probabilities),
        legs=[f"{start}-{end}" for start, end in legs],
        products=[f"{start}-{end} class {rank}" for start, end, rank in fares],
    )
    network.inputs = words.inputs
    network.notes = words.notes
    return network


def _three(words: Words, what: str) -> tuple[int, ...]:
    return tuple(words.count(what, least=0) for _ in range(3))


def _itineraries(words: Words, legs: list[Leg]) -> tuple[dict[Itinerary, float], list[list[bool]]]:
    """Each itinerary's fare, and which legs it uses: a direct one, or else two through the hub."""
    fares = {}
    routes = []
    for _ in range(words.count("the number of itineraries")):
        itinerary = _three(words, "an itinerary")
        start, end, _ = itinerary
        route = [(start, end)] if (start, end) in legs else [(start, HUB), (HUB, end)]
        if itinerary in fares or not set(route) <= set(legs):
            what = f"the itinerary {itinerary} comes twice or lacks a leg."
            raise words.fail(what, "Mend or remove it.")
        fares[itinerary] = words.number("a fare")
        routes.append([leg in route for leg in legs])
    return fares, routes


def _chances(words: Words, period: int, itineraries: list[Itinerary]) -> list[float]:
    """One period's line: the chance of a request for each itinerary."""
    if words.count("a period's number", least=0) != period:
        raise words.fail(f"period {period} should start here.", "Give each period one line.")
    chances = dict.fromkeys(itineraries, 0.0)
    line = words.row
    while words.left and words.left[0][0] == line:
        itinerary = _three(words, "an itinerary")
        if itinerary not in chances:
            raise words.fail(f"there is no itinerary {itinerary}.", "List it above.")
        chances[itinerary] = words.number("a probability")
    return list(chances.values())
