"""`optimize_code`: check the arguments, run the search, and label its result."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Never, Unpack

from ..._code.code import Code
from ..._decoding.options import AlgorithmOptions
from ..._decoding.settings import DecoderSettings
from ..._support import checks
from ..._support.progress import status_line
from ..._support.threads import thread_count
from .goal import checked_goal
from .search import Search

MAX_EFFORT = 100


class DesignOptions(AlgorithmOptions[Never, Never]):
    """The decoder options of `optimize_code`."""


def optimize_code(
    k: int,
    n: int,
    *,
    bler: float = 1e-2,
    max_edges: int | None = None,
    puncture: bool = True,
    effort: float = 1.0,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
    **decoder_options: Unpack[DesignOptions],
) -> Code:
    """Search for the binary quasi-cyclic code that needs the lowest Eb/N0 with a given decoder.

    Simulated annealing searches for base matrices with a low EXIT threshold at the decoder's number
    of iterations. They are lifted with shifts that avoid harmful cycles, and then ranked by
    simulating the decoder itself, with BPSK on AWGN. The same arguments give the same code on every
    machine.

    Args:
        k: The number of information bits, from 64 to 8,448.
        n: The number of transmitted bits, for a rate from 1/3 to 0.9.
        bler: The block error rate to optimize the code for, from 1e-15 to 0.5.
        max_edges: The maximum number of ones in the parity-check matrix, from 2·n to 20·n. The work
            of an iteration is proportional to that number. By default it is as many as
            `nr_code(k, n)` has.
        puncture: Whether the matrix may have columns that are not transmitted, as 5G's has.
        effort: A factor on the amount of search work, up to 100. At 1 it takes about half a
            CPU-minute.
        seed: The random seed of the search.
        threads: The number of threads; by default one for each core. It does not change the code.
        progress: Whether to show a status line, in a terminal or a notebook.
        **decoder_options: The decoder, as for `Code.decode`, such as `cn_update`, `cn_schedule`,
            `num_iter` or `quantization`. The default is Sionna's: flooding sum-product with 20
            iterations. `osd`, `weights` and a fixed `layer_order` are refused.

    Returns:
        A code with its message first, which can be encoded in linear time. For a layered decoder
        its rows are sorted into the best order that was found. Its `construction` holds the
        arguments that build it again. It has `exponents` if the circulant size divides k and n;
        otherwise its last message block and its last block row are cut, as in 5G.

    Raises:
        TypeError: If an argument has the wrong type, or a keyword is not a decoder option.
        ValueError: If an argument is out of range, or the decoder's options contradict each other.

    >>> code = optimize_code(100, 250, cn_schedule="layered", num_iter=3, effort=0.001)
    >>> code.k, code.n, code.construction["num_iter"]
    (100, 250, 3)
    """
    effort = checks.positive("effort", effort, MAX_EFFORT)
    seed = checks.seed(seed)
    goal = checked_goal(k, n, bler, max_edges, puncture, decoder_options)
    with status_line(progress) as show_status:
        executor = ThreadPoolExecutor(thread_count(threads))
        try:
            winner = Search(goal, effort, seed, executor, show_status).run()
        finally:  # After Ctrl-C, only the running jobs are waited for.
            executor.shutdown(cancel_futures=True)

    decoder = DecoderSettings({"early_stop": True, **decoder_options}, AlgorithmOptions)
    construction = {
        "function": "optimize_code",
        "k": goal.k,
        "n": goal.n,
        "bler": goal.bler,
        "max_edges": goal.max_edges,
        "puncture": goal.puncture,
        "effort": effort,
        "seed": seed,
        **decoder.arguments(),
    }
    name = f"optimized ({goal.n}, {goal.k}), Z = {winner.annealed.recipe.size}"
    return winner.code.replace(name=name, construction=construction)
