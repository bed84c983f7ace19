"""One colour for each idea, in every chart and drawing.

People with colour blindness can tell them apart, on light and dark.
"""

from ptc_teach.views.kit.figure import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, YELLOW

SOLUTION = BLUE  # the master's solution or a plan: what is used or sold
NEW = ORANGE  # what pricing picks: a new column, or a new cut
DUAL = PINK  # a dual or a bid price
BOUND = GREEN
FRACTIONAL = YELLOW
REJECTED = RED  # refused, closed, dominated or pruned
ALLOWED = SKY  # feasible, or open
IDLE = GREY  # unused, or there to compare with
INK = "currentColor"  # that of the text: black, or white in the dark theme
# Paler, for black text to be written on.
PALE_SOLUTION = "#8dc0dd"
PALE_DUAL = "#e8c3d8"
PALE_IDLE = "#cccccc"
PALE_REJECTED = "#eda294"
FAINT_REJECTED = "#f7ded9"  # for wide areas
DUAL_SHADES = ("#f2eef0", DUAL, "#5c1740")  # from the lowest to the highest
