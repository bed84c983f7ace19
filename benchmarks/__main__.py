import os
import platform
import sys

from benchmarks import (
    cases,
    choice,
    classics,
    explorer,
    limits,
    revenue,
    rules,
    sizes,
    studies,
    tours,
)
from benchmarks.common import MISSED

SECTIONS = {
    section.__name__: section
    for section in (
        tours.relaxation,
        tours.scale,
        tours.columns,
        tours.segments,
        tours.reading,
        tours.grid,
        tours.novaes,
        explorer.explorer,
        explorer.sliders,
        choice.offers,
        choice.hosseinalifam,
        cases.hotels,
        cases.spots,
        sizes.chains,
        sizes.small_markets,
        sizes.books,
        studies.hotel_methods,
        studies.hotel_noise,
        studies.hotel_capacity,
        studies.spot_methods,
        limits.limits,
        *([revenue.simulator, revenue.topaloglu, rules.rules_of_thumb] * classics.OUTSIDE.is_dir()),
        *([classics.packing, classics.assignment, classics.smoothing] * classics.OUTSIDE.is_dir()),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"There is no section {min(unknown)}. Choose from: {', '.join(SECTIONS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if not classics.OUTSIDE.is_dir():
        print("The public instances are left out: set PTC_OUTSIDE to their folder.")
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n== {name}: {SECTIONS[name].__doc__}", flush=True)
        SECTIONS[name]()
    sys.exit(f"\nMissed: {'; '.join(MISSED)}" if MISSED else 0)
