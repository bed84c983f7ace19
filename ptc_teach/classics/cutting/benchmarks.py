"""The bin packing files of J. E. Beasley's OR-Library, and those of BPPLIB."""

from collections import Counter
from pathlib import Path

from ptc_teach.classics.benchmark_files import as_count, from_file, is_number, quiet_words
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.common.bundled import Source
from ptc_teach.files.words import Words


def read_bin_packing(source: Source) -> dict[str, CuttingStock]:
    r"""Read an OR-Library bin packing file. Items of one size become one width with a demand.

    Parameters
    ----------
    source
        The file has the number of instances, then for each its name, ``capacity items best_known``,
        and the sizes. A file of one instance may leave the number out.

    Returns
    -------
    dict
        A ``CuttingStock`` for each instance, by its name.

    Raises
    ------
    InputError
        With the line of the mistake.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "binpack.txt")
    ...     _ = path.write_text("1\nsmall\n10 3 2\n6\n4\n6\n", encoding="utf-8")
    ...     model = read_bin_packing(path)["small"]
    >>> model.widths, model.demands, model.roll
    ([6.0, 4.0], [2, 1], 10.0)
    """
    words = Words(source)
    models = {}
    starts_with_a_name = bool(words.left) and words.left[0][1][0].isalpha()
    instances = 1 if starts_with_a_name else words.count("the number of instances")
    for _ in range(instances):
        name = words.word("an instance's name")
        if name in models:
            raise words.fail(f"two instances are named '{name}'.", "Rename one.")
        roll = words.number("the capacity")
        items = words.count("the number of items")
        words.number("the best known value")
        orders = Counter(_width(words, roll) for _ in range(items))
        models[name] = _model(words, name, orders, roll)
    words.end()
    return models


def read_bpplib(source: Source) -> CuttingStock:
    r"""Read a file of BPPLIB, in its form for bin packing or for cutting stock.

    Parameters
    ----------
    source
        The file has the count, the capacity, then on each line a size and perhaps its demand.

    Returns
    -------
    CuttingStock
        With each size once.

    Raises
    ------
    InputError
        With the line of the mistake.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "order.txt")
    ...     _ = path.write_text("2\n10\n6 2\n4 5\n", encoding="utf-8")
    ...     model = read_bpplib(path)
    >>> model.widths, model.demands, model.roll
    ([6.0, 4.0], [2, 5], 10.0)
    """
    words = Words(source)
    orders = Counter[float]()
    items = words.count("the number of items")
    roll = words.number("the capacity")
    for _ in range(items):
        width = _width(words, roll)
        line_goes_on = bool(words.left) and words.left[0][0] == words.row
        orders[width] += words.count("a demand") if line_goes_on else 1
    words.end()
    return _model(words, "its instance", orders, roll)


def _width(words: Words, roll: float) -> float:
    width = words.number("an item's size")
    if not 0 < width <= roll:
        raise words.fail(f"an item of {width:g} does not fit {roll:g}.", "Mend or remove it.")
    return width


def _model(words: Words, name: str, orders: Counter[float], roll: float) -> CuttingStock:
    model = words.build(name, CuttingStock, list(orders), list(orders.values()), roll)
    return from_file(model, words)


def read_either(path: Path) -> dict[str, CuttingStock]:
    """A file's instances. Only the OR-Library's have names, one of which comes first or second."""
    if all(is_number(word) for _, word in quiet_words(path)[:2]):
        return {"1": read_bpplib(path)}
    return read_bin_packing(path)


def recognises(path: Path) -> bool:
    """Whether the file has exactly the shape of one of the two formats."""
    found = quiet_words(path)
    return len(found) > 2 and (_is_bpplib(found) or _is_bin_packing([word for _, word in found]))


def _is_bpplib(found: list[tuple[int, str]]) -> bool:
    per_line = list(Counter(line for line, _ in found).values())
    has_the_lines = len(per_line) == 2 + as_count(found[0][1])
    has_the_shape = per_line[:2] == [1, 1] and set(per_line[2:]) in ({1}, {2})
    return has_the_lines and has_the_shape and all(is_number(word) for _, word in found)


def _is_bin_packing(words: list[str]) -> bool:
    names = [k for k, word in enumerate(words) if not is_number(word)]
    instances = 1 if names[:1] == [0] else as_count(words[0])
    if not names or names[0] > 1 or len(names) != instances:
        return False
    for name, end in zip(names, [*names[1:], len(words)], strict=True):
        items = end - name - 4  # what follows the name, the capacity, the count and the best value
        if items < 1 or as_count(words[name + 2]) != items:
            return False
    return True
