"""Multilevel splitting: carry a population of failing frames from one Eb/N0 to a higher one.

Let F and F' be the sets of noise vectors on which the decoder fails at the lower and at the higher
level. A frame may fail at the higher level alone, so F' need not lie in F, and

    P(F') = P(F) · P(F' | F) / P(F | F').

The population at the lower level estimates P(F' | F). Its survivors are resampled, and Metropolis
moves spread the copies over F'. The new population then estimates P(F | F').
"""

import math
from typing import NamedTuple

import numpy as np

from ..._support.types import Array
from .awgn_link import AwgnLink, NoisyFrames, concatenate_frames

#: Plain counting gives up after this many frames for each failure that it was to find.
_MAX_FRAMES_PER_FAILURE = 1000


class Population(NamedTuple):
    """A weighted sample of the frames that fail at one Eb/N0. The weights add up to the BLER."""

    ebno_db: float
    frames: NoisyFrames
    weights: Array

    @property
    def bler(self) -> float:
        return float(self.weights.sum())


class SplittingStep(NamedTuple):
    """The population at the higher level, and the statistics of the step that led to it."""

    population: Population
    survival_rate: float  # The estimate of P(F' | F).
    acceptance_rate: float  # The share of the Metropolis moves that were accepted.
    overlap: float = 1.0  # The estimate of P(F | F').


def count_failures(link: AwgnLink, ebno_db: float, size: int) -> tuple[Population, int]:
    """Return about `size` failures from plain Monte Carlo, and the number of frames sent."""
    failures: list[NoisyFrames] = []
    num_failures = num_frames = 0
    while num_failures < size and num_frames < _MAX_FRAMES_PER_FAILURE * size:
        missing_failures = max(size - num_failures, size // 4)
        frames_needed = missing_failures * (num_frames + 1) // (num_failures + 1)
        frames = link.draw_frames(min(frames_needed, link.batch_size))
        failures.append(frames.select(link.fails(frames, ebno_db)))
        num_failures += failures[-1].size
        num_frames += frames.size
    weights = np.full(num_failures, 1 / num_frames)
    return Population(ebno_db, concatenate_frames(failures), weights), num_frames


def split(
    link: AwgnLink, lower: Population, ebno_db: float, size: int, num_moves: int, step_size: float
) -> SplittingStep:
    """Return a population of `size` frames at `ebno_db`; an empty one if no frame survives."""
    surviving_weights = lower.weights * link.fails(lower.frames, ebno_db)
    survivors = Population(ebno_db, lower.frames, surviving_weights)
    if not survivors.bler:
        empty = Population(ebno_db, lower.frames.select(slice(0)), np.empty(0))
        return SplittingStep(empty, survival_rate=0.0, acceptance_rate=0.0)

    frames = resample(link.rng, survivors, size).frames
    num_accepted = sum(metropolis_move(link, frames, ebno_db, step_size) for _ in range(num_moves))
    # With one added to both counts, the inverse of this share has nearly no bias.
    overlap = (link.fails(frames, lower.ebno_db).sum() + 1) / (size + 1)
    weights = np.full(size, survivors.bler / overlap / size)
    return SplittingStep(
        Population(ebno_db, frames, weights),
        survival_rate=survivors.bler / lower.bler,
        acceptance_rate=num_accepted / (num_moves * size),
        overlap=overlap,
    )


def resample(rng: np.random.Generator, population: Population, size: int) -> Population:
    """Return `size` frames of equal weight, by systematic resampling.

    Each frame is taken its expected number of times, rounded up or down at random.
    """
    cumulative_weights = np.cumsum(population.weights)
    positions = (np.arange(1, size + 1) - rng.random()) / size * cumulative_weights[-1]
    chosen = np.searchsorted(cumulative_weights, positions)
    weights = np.full(size, population.bler / size)
    return Population(population.ebno_db, population.frames.select(chosen), weights)


def metropolis_move(link: AwgnLink, frames: NoisyFrames, ebno_db: float, step_size: float) -> int:
    """Move each frame in place if its proposal still fails, and return how many moved.

    The proposal √(1 − s²)·z + s·z' with fresh noise z' and the step size s leaves the normal
    distribution unchanged. So a proposal is accepted exactly when the decoder fails on it.
    """
    proposals = link.draw_frames(frames.size)
    proposed_noise = proposals.noise
    proposed_noise *= np.float32(step_size)
    proposed_noise += np.float32(math.sqrt(1 - step_size**2)) * frames.noise
    accepted = link.fails(proposals, ebno_db)
    frames.noise[accepted] = proposed_noise[accepted]
    frames.codewords[accepted] = proposals.codewords[accepted]
    return int(accepted.sum())
