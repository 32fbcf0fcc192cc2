"""Simulators whose true means are known, and which draw many replications at once."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from nextrep.selection.estimates import Floats


class Model(Protocol):
    """The outputs of each design, in the user's own signs."""

    @property
    def means(self) -> Floats:
        """The true means: by design, or by design and output."""

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        """`reps` independent replications: a number each, or a row of outputs.

        Under common random numbers every design gets a generator in the same state. To keep them
        in step, use it alike whatever the design.
        """


class Normal:
    """Normal outputs, independent of each other. `std` is broadcast against `means`.

    `correlation` is that of two designs under common random numbers.
    """

    def __init__(self, means: ArrayLike, std: ArrayLike, correlation: float = 0.8) -> None:
        self.means: Floats = np.array(means, float)
        self._std: Floats = np.broadcast_to(np.array(std, float), self.means.shape)
        self._correlation = correlation

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        shape = reps, *self.means.shape[1:]
        own = np.random.default_rng([int(rng.integers(2**63)), design])
        noise = np.sqrt(self._correlation) * rng.standard_normal(shape)
        noise += np.sqrt(1 - self._correlation) * own.standard_normal(shape)
        values: Floats = self.means[design] + self._std[design] * noise
        return values


class Bernoulli:
    """1 at each design's rate, else 0. On shared random numbers, a rarer event implies the rest."""

    def __init__(self, rates: ArrayLike) -> None:
        self.means: Floats = np.array(rates, float)

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        values: Floats = (rng.random(reps) < self.means[design]).astype(float)
        return values


class Lognormal:
    """A design's scale times exp(σZ)."""

    def __init__(self, scales: ArrayLike, sigma: float) -> None:
        self._scales: Floats = np.array(scales, float)
        self._sigma = sigma
        self.means: Floats = self._scales * np.exp(sigma**2 / 2)

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        values: Floats = self._scales[design] * rng.lognormal(0.0, self._sigma, reps)
        return values


class Formula:
    """Any model, given as its true `means` and a function that serves as its `draw`."""

    def __init__(self, means: ArrayLike, draw: Callable[[int, int, Generator], ArrayLike]) -> None:
        self.means: Floats = np.array(means, float)
        self._draw = draw

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        return np.asarray(self._draw(design, reps, rng), float)


class WithLosses:
    """Another model's output, to which each design adds its `size` with its `chance`.

    On shared random numbers, a rarer loss implies the others.
    """

    def __init__(self, usual: Model, chance: ArrayLike, size: ArrayLike) -> None:
        self._usual = usual
        self._chance = np.broadcast_to(np.array(chance, float), usual.means.shape)
        self._size = np.broadcast_to(np.array(size, float), usual.means.shape)
        self.means: Floats = usual.means + self._chance * self._size

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        struck = rng.random(reps) < self._chance[design]
        values: Floats = self._usual.draw(design, reps, rng) + struck * self._size[design]
        return values


class Beside:
    """Several models of the same designs, each giving one output."""

    def __init__(self, *outputs: Model) -> None:
        self._outputs = outputs
        self.means: Floats = np.column_stack([output.means for output in outputs])

    def draw(self, design: int, reps: int, rng: Generator) -> Floats:
        return np.column_stack([output.draw(design, reps, rng) for output in self._outputs])
