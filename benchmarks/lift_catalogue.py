"""Search for the small lifts that the package ships, which docs/lifts.md lists.

    python benchmarks/lift_catalogue.py [BASE/GIRTH ...] [--effort E] [--seed S]

A case such as weight3:3/12 names a base and a girth; by default all of the catalogue's run. The
script prints the size that it reaches. A lift that is smaller than the catalogue's replaces that
one in the package's _constructions/lifting/catalogue.json.
"""

import json
import time
from pathlib import Path

from command_line import parser_for
from quick import QUICK, output

import sionna_girth12 as g12
from sionna_girth12._constructions.lifting import catalogue

GIRTHS = {
    "weight3:3": (8, 10, 12, 14, 16, 18, 20),
    "weight3:4": (8, 10, 12, 14),
    "sts:9": (8, 10, 12, 14, 16, 18),
    "lattice:3,5": (8, 10, 12, 14),
    "cycle:3": (16, 20, 24, 28, 32, 36),
    "weight3:5": (8, 10, 12),
    "weight3:6": (8, 10, 12),
    "weight3:7": (8, 10),
    "weight3:8": (8, 10),
    "cycle:4": (16, 20, 24, 28),
    "cycle:5": (16, 20, 24),
    "cycle:6": (16, 20),
}
FILE = Path(catalogue.__file__).with_suffix(".json")
EFFORT = 1.0
if QUICK:
    GIRTHS, EFFORT = {"weight3:3": (8,)}, 0.001


def keep(entry: catalogue.CatalogueEntry) -> None:
    """Keep the smallest lift for each base and girth; the older wins a tie."""
    entries = [*json.loads(FILE.read_text())["lifts"], entry]
    best = {}
    for each in sorted(entries, key=lambda each: (each["base"], each["girth"], each["size"])):
        best.setdefault((each["base"], each["girth"]), each)
    lines = ",\n".join(json.dumps(each, separators=(",", ":")) for each in best.values())
    output(FILE).write_text(f'{{"version": 1, "lifts": [\n{lines}\n]}}\n')


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--effort", type=float, default=EFFORT)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for case in args.cases or [f"{base}/{g}" for base, girths in GIRTHS.items() for g in girths]:
        name, girth = case.split("/")
        base, start = g12.code_from(name), time.perf_counter()
        code = g12.lift(
            base, int(girth), seed=args.seed, effort=args.effort, time_limit=None, catalogue=False
        )
        print(
            f"{case}: size {code.lifting_size} in {time.perf_counter() - start:.0f} s", flush=True
        )
        options = f"--seed {args.seed} --effort {args.effort:g} --time-limit inf --no-catalogue"
        keep(
            {
                "base": name,
                "girth": code.girth,
                "size": code.lifting_size,
                "command": f"girth12 build {name} --girth {girth} {options}",
                "key": catalogue.base_key(base),
                "shifts": code.exponents[code.exponents >= 0].tolist(),
            }
        )


if __name__ == "__main__":
    main()
