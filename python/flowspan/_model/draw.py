"""Random numbers that a seed decides for good."""

from __future__ import annotations

import numpy as np

from flowspan._model.arrays import Floats


class Draw:
    """Built on raw bits, whose stream numpy keeps the same from version to version."""

    def __init__(self, seed: int | None) -> None:
        self._bits = np.random.PCG64(seed)

    def unit(self, shape: int | tuple[int, ...]) -> Floats:
        return np.asarray(self._bits.random_raw(shape) >> np.uint64(11)) / 2.0**53

    def whole(self, least: int, most: int, shape: int | tuple[int, ...]) -> Floats:
        return np.floor(least + self.unit(shape) * (most - least + 1))

    def some(self, count: int, one_in: int) -> list[int]:
        """That share of the numbers below `count`, and at least one if there is any, in order."""
        return sorted(np.argsort(self.unit(count), kind="stable")[: -(-count // one_in)].tolist())
