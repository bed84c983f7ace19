"""The generalized assignment files of J. E. Beasley's OR-Library."""

from collections.abc import Sequence
from pathlib import Path

from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.benchmark_files import as_count, from_file, is_number, quiet_words
from ptc_teach.common.bundled import Source
from ptc_teach.files.words import Words


def read_assignment(source: Source, sense: str = "max") -> list[Assignment]:
    r"""Read an OR-Library generalized assignment file.

    Parameters
    ----------
    source
        The file has the number of instances, then for each ``agents jobs``, the profits by agent,
        the weights by agent, and the capacities. A file of one instance may leave the number out.
    sense
        "max", or "min" to read the profits as costs. The file does not say.

    Returns
    -------
    list of Assignment
        In the order of the file.

    Raises
    ------
    InputError
        With the line of the mistake.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "gap.txt")
    ...     _ = path.write_text("2 3\n6 9 4\n4 8 9\n4 1 2\n2 2 3\n5 3\n", encoding="utf-8")
    ...     read_assignment(path, "min")
    [Assignment: 3 jobs, 2 agents, least cost]
    """
    words = Words(source)
    instances = 1 if _is_one_instance(words) else words.count("the number of instances")
    models = []
    for number in range(1, instances + 1):
        agents = words.count("the number of agents")
        jobs = words.count("the number of jobs")
        profit = [[words.number("a profit") for _ in range(jobs)] for _ in range(agents)]
        weight = [[words.number("a weight") for _ in range(jobs)] for _ in range(agents)]
        capacity = [words.number("a capacity") for _ in range(agents)]
        model = words.build(f"instance {number}", Assignment, profit, weight, capacity, sense)
        models.append(from_file(model, words))
    words.end()
    return models


def recognises(path: Path) -> bool:
    """Whether the file is all numbers, and exactly as many as its counts say."""
    words = [word for _, word in quiet_words(path)]
    if len(words) < 5 or not all(map(is_number, words)):
        return False
    return _holds(words, 1) or _holds(words[1:], as_count(words[0]))


def _is_one_instance(words: Words) -> bool:
    """Whether the file starts with ``agents jobs``, and not with the number of instances."""
    texts = [word for _, word in words.left]
    if len(texts) < 3 or _holds(texts[1:], as_count(texts[0])):
        return False
    # If neither fits, the first line shows what was meant, and so which mistake to name.
    first, second, third = (words.left[k][0] for k in range(3))
    return _holds(texts, 1) or first == second != third


def _holds(words: Sequence[str], instances: int) -> bool:
    """Whether the words are exactly enough for so many instances."""
    start = 0
    for _ in range(instances):
        sizes = [as_count(word) for word in words[start : start + 2]]
        if len(sizes) < 2 or 0 in sizes:
            return False
        agents, jobs = sizes
        start += 2 + 2 * agents * jobs + agents
    return start == len(words)
