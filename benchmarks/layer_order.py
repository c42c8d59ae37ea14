"""What the order of the layers gains for 5G NR, and the time to find it, for docs/layer-order.md.

    python benchmarks/layer_order.py           the gains, in about two minutes
    python benchmarks/layer_order.py search    the time of `optimized_layer_order`, in seconds

The gains are a table of the Eb/N0 in dB for a BLER of 1e-2, in three orders.
"""

import time

from command_line import parser_for
from quick import QUICK

import sionna_girth12 as g12

#: n, k and the number of iterations.
CASES = [(1024, 512, 5), (8448, 4224, 5), (8448, 4224, 2), (9984, 8448, 2)]
ORDERS = [None, "reversed", "optimized"]
TARGET_BLER = 1e-2
MAX_FRAMES = 30_000
#: The search is also timed for the largest code, with many iterations.
SEARCH_CASES = [*CASES, (25344, 8448, 20)]
if QUICK:
    CASES = SEARCH_CASES = [(128, 64, 5)]
    MAX_FRAMES = 300


def required_ebno_db(code, num_iter, layer_order):
    """Go up in steps of 0.1 dB until the BLER is below the target, and interpolate."""
    curve = g12.simulate(
        code,
        "1.5:7:0.1",
        cn_schedule="layered",
        num_iter=num_iter,
        layer_order=layer_order,
        target_errors=300,
        max_frames=MAX_FRAMES,
        target_bler=TARGET_BLER,
        progress=False,
    )
    (ebno_db,) = curve.ebno_at(TARGET_BLER).values()
    return ebno_db


def print_gains():
    print("| (n, k) | Iterations | Default | Reversed | Optimized |")
    for n, k, num_iter in CASES:
        values = [required_ebno_db(g12.nr_code(k, n), num_iter, order) for order in ORDERS]
        cells = " | ".join(f"{value:.2f}" for value in values)
        print(f"| ({n}, {k}) | {num_iter} | {cells} |", flush=True)


def print_search_times():
    g12.optimized_layer_order(g12.nr_code(20, 40), 1)  # Load the kernels.
    for n, k, num_iter in SEARCH_CASES:
        code = g12.nr_code(k, n)
        start = time.process_time()
        g12.optimized_layer_order(code, num_iter)
        print(f"({n}, {k}), {num_iter} iterations: {time.process_time() - start:.2f} s of CPU time")


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("job", nargs="?", choices=["search"])
    if parser.parse_args().job == "search":
        print_search_times()
    else:
        print_gains()
