"""A linear program with two products: its region, its pivots, and the duals at each corner."""

from collections.abc import Mapping, Sequence

from ptc_teach.common.arrays import numbers
from ptc_teach.common.errors import InputError
from ptc_teach.views.geometry.pivots import Corner, corners
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.drawing import Box, Drawing
from ptc_teach.views.kit.ideas import ALLOWED, DUAL, IDLE, NEW, SOLUTION
from ptc_teach.views.kit.markup import factor, number
from ptc_teach.views.kit.plane import Plane, key, linear, region
from ptc_teach.views.kit.slides import Slides, told

PROFITS = {"short trips": 40, "long trips": 50}
LIMITS = {"guide hours": (1, 2, 14), "coach hours": (2, 1, 16)}
MOST_LIMITS = 4
LINE = 18
PLANE = Box(56, 50, 370, 286)
SIDE = Box(460, 50, 398, 320)


class Simplex(Slides):
    """A slide for each corner that the method visits."""

    def __init__(self, profits: Mapping[str, float], limits: Mapping[str, Sequence[float]]) -> None:
        are_named = isinstance(profits, Mapping) and isinstance(limits, Mapping)
        if not are_named or len(profits) != 2 or not 1 <= len(limits) <= MOST_LIMITS:
            raise InputError(f"Give two products and 1 to {MOST_LIMITS} limits, each by its name.")
        self.products = list(map(str, profits))
        self.resources = list(map(str, limits))
        self.profits = numbers("profits", list(profits.values()), 1)
        self.rows = numbers("limits", list(limits.values()), 2)
        if self.rows.shape[1] != 3 or not self.rows[:, 2].all():
            raise InputError("A limit is three numbers: each product's use, and an amount above 0.")
        if not self.rows[:, :2].any(axis=0).all():
            raise InputError("One product uses nothing, so it has no end. Give it a limit.")
        self.corners = list(corners(self.profits, self.rows[:, :2], self.rows[:, 2]))
        # The most of each product alone is  min_i b_i / a_ij.
        most = 1 / (self.rows[:, :2] / self.rows[:, 2:]).max(axis=0)
        self.plane = Plane(PLANE, (0, 1.35 * most[0]), (0, 1.35 * most[1]))
        super().__init__("corner", len(self.corners))

    def slide(self, at: int) -> Frame:
        drawing = Drawing(
            "The simplex method: from corner to corner, while a reduced cost is positive"
        )
        self._plane(drawing, at)
        bottom = self._duals(drawing, self.corners[at - 1])
        self._reduced_costs(drawing, self.corners[at - 1], bottom + 28)
        for k, corner in enumerate(self.corners[:at], start=1):
            amounts = dict(zip(self.products, corner.values.tolist(), strict=False))
            drawing.rows.append({"corner": k, **amounts, "objective": corner.objective})
        return told(self._story(self.corners[at - 1]), "simplex", drawing)

    def _name(self, variable: int) -> str:
        return [*self.products, *(f"spare {name}" for name in self.resources)][variable]

    def _story(self, corner: Corner) -> str:
        first, second = (f"{number(corner.values[j])} {self.products[j]}" for j in (0, 1))
        text = f"{first} and {second} earn {number(corner.objective)}."
        if corner.entering is None or corner.leaving is None:
            return f"{text} At these duals no reduced cost is positive, so this corner is optimal."
        return (
            f"{text} At these duals, {self._name(corner.entering)} have the best reduced cost, "
            f"{number(corner.reduced_costs[corner.entering], signed=True)}. The next pivot raises "
            f"them until the {self._name(corner.leaving)} fall to 0."
        )

    def _plane(self, drawing: Drawing, at: int) -> None:
        plane = self.plane
        corner = self.corners[at - 1]
        meanings = [("area", ALLOWED, "feasible"), ("line", DUAL, "a limit with a price")]
        if corner.objective:
            meanings.append(("dashes", SOLUTION, f"earns {number(corner.objective)}"))
        if at < self.count:
            meanings.append(("arrow", NEW, "next pivot"))
        key(drawing, (4, 36), meanings)
        drawing.area(plane.along(region(plane.corners, self.rows.tolist())), ALLOWED, 0.3)
        plane.axes(drawing, f"x: {self.products[0]}", f"y: {self.products[1]}")
        for name, row, dual in zip(self.resources, self.rows.tolist(), corner.duals, strict=True):
            if ends := plane.level(row):
                drawing.line(ends, DUAL if abs(dual) > 1e-9 else IDLE, 2.5)
                plane.name_line(drawing, ends, name)
        drawing.line(plane.level([*self.profits, corner.objective]), SOLUTION, 2, dashed=True)
        path = plane.along(visited.values[:2].tolist() for visited in self.corners)
        drawing.line(path[:at], SOLUTION, 4)
        if at < self.count:
            drawing.arrow(path[at - 1], path[at], NEW, 5)
        for k, point in enumerate(path[:at]):
            with drawing.group(tip=f"Corner {k + 1} earns {number(self.corners[k].objective)}"):
                drawing.dot(point, SOLUTION, 8 if k == at - 1 else 5)
        x, y = path[at - 1]
        amounts = ", ".join(map(number, corner.values[:2]))
        drawing.text((x + 12, y - 12), f"({amounts}) earns {number(corner.objective)}", bold=True)

    def _duals(self, drawing: Drawing, corner: Corner) -> float:
        """Each resource as a bar, beside its dual. It returns where they end."""
        drawing.text((SIDE.x, 40), f"max {linear(self.profits.tolist())}", bold=True)
        drawing.text(
            (SIDE.x, SIDE.y + 10), "Duals: only a resource that is used up has a price", bold=True
        )
        y = SIDE.y + 20
        for i, name in enumerate(self.resources):
            available = self.rows[i, 2]
            used = available - corner.values[2 + i]
            bar = Box(SIDE.x, y, 270, 28)
            drawing.box(bar, IDLE, 0.12)
            drawing.box(bar._replace(width=bar.width * max(0, used) / available), SOLUTION, 0.3)
            use = linear(self.rows[i, :2].tolist())
            text = f"{name}: {use} ≤ {number(available)}, using {number(used)}"
            drawing.text((bar.x + 6, y + 19), text, room=bar.width - 10)
            price = Box(bar.right + 8, y, SIDE.right - bar.right - 8, 28)
            drawing.box(price, DUAL, 0.3 if abs(corner.duals[i]) > 1e-9 else 0.08)
            dual = f"dual {number(corner.duals[i])}"
            drawing.text((price.centre[0], y + 19), dual, anchor="middle", bold=True, room=115)
            y += 33
        return y

    def _reduced_costs(self, drawing: Drawing, corner: Corner, y: float) -> None:
        drawing.text((SIDE.x, y), "Reduced costs: profit − what it uses × the duals", bold=True)
        y += 10
        for j, name in enumerate(self.products):
            enters = j == corner.entering
            card = Box(SIDE.x, y, SIDE.width, 46)
            drawing.box(card, NEW if enters else IDLE, 0.3 if enters else 0.12, edge=2 * enters)
            used = zip(self.rows[:, j], corner.duals, strict=True)
            terms = "".join(f" − {number(a)} × {factor(dual)}" for a, dual in used if a)
            result = number(corner.reduced_costs[j], signed=True)
            heading = f"{name}: raise these next" if enters else name
            if corner.values[j] > 1e-9:
                heading += ": in use, so the duals are set to make this 0"
            drawing.text((card.x + 6, y + 18), heading, bold=enters, room=card.width - 10)
            working = f"{number(self.profits[j])}{terms} = {result}"
            drawing.text((card.x + 6, y + 37), working, bold=enters, room=card.width - 10)
            y += 52
        if corner.entering is None:
            drawing.text((SIDE.x, y + 14), "None is positive: this corner is optimal.", bold=True)
            return
        if corner.entering > 1:
            text = f"A dual is negative, so it pays to leave {self._name(corner.entering)}."
            drawing.text((SIDE.x, y + 10), text, bold=True, room=SIDE.width)
            y += 14
        self._ratio_test(drawing, corner, y + 12)

    def _ratio_test(self, drawing: Drawing, corner: Corner, y: float) -> None:
        """What falls as the entering variable grows, the first to reach 0 at the top."""
        lines = int((drawing.height - y - 2) / LINE)
        if lines < 1:  # four limits leave no room
            return
        drawing.text((SIDE.x, y), "How far? Until the first thing runs out", bold=True)
        ratios = {j: corner.values[j] / rate for j, rate in corner.rates.items()}
        for j in sorted(ratios, key=lambda j: (j != corner.leaving, ratios[j]))[:lines]:
            y += LINE
            text = (
                f"{self._name(j)}: {number(corner.values[j])} now, {number(corner.rates[j])} "
                f"fewer for each, 0 after {number(ratios[j])}"
            )
            drawing.text((SIDE.x + 6, y), text, bold=j == corner.leaving, room=SIDE.width - 6)


def simplex(
    profits: Mapping[str, float] = PROFITS, limits: Mapping[str, Sequence[float]] = LIMITS
) -> Widget:
    """Step through the pivots of a linear program with two products.

    Parameters
    ----------
    profits
        Of the two products, by name. The default is the invented firm of the course's refresher.
    limits
        For up to four resources, by name: what each product uses, and how much there is.

    Raises
    ------
    InputError
        For a negative number, or a product that nothing limits.

    Examples
    --------
    >>> [round(corner.objective) for corner in simplex().app.corners]
    [0, 350, 440]
    """
    return show(Simplex(profits, limits))
