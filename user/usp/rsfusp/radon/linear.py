"""The linear transforms, at each frequency: least squares, the reverse, its adjoint, and a Radon filter."""

import numpy as np

from rsfusp.dsp.arrays import Complexes, Floats
from rsfusp.radon.batching import Budget, FrequencyMap
from rsfusp.radon.gathers import Spread
from rsfusp.radon.grid import Grid
from rsfusp.radon.matrices import SINGLE_PRECISION_PREW, least_squares_matrices, reverse_matrices
from rsfusp.radon.operator import Operator


class Reverse(FrequencyMap):
    """u = R U: a plain sum along the curves."""

    def __init__(self, grid: Grid, budget: Budget) -> None:
        super().__init__(budget)
        self.grid = grid

    def shape(self, spread: Spread) -> tuple[int, int, int]:
        return len(self.grid.band), self.grid.slopes.n, len(spread)

    def matrices(self, spread: Spread, bins: slice) -> Complexes:
        return reverse_matrices(self.grid, spread, bins)

    def single(self, spread: Spread, spectra: Complexes) -> Complexes:
        return Operator(self.grid, spread.theta).reverse(spectra)


class Adjoint(FrequencyMap):
    """U = R^H u: a slant stack."""

    def __init__(self, grid: Grid, budget: Budget) -> None:
        super().__init__(budget)
        self.grid = grid

    def shape(self, spread: Spread) -> tuple[int, int, int]:
        return len(self.grid.band), len(spread), self.grid.slopes.n

    def matrices(self, spread: Spread, bins: slice) -> Complexes:
        return reverse_matrices(self.grid, spread, bins).conj().mT

    def single(self, spread: Spread, spectra: Complexes) -> Complexes:
        return Operator(self.grid, spread.theta).adjoint(spectra)


class LeastSquares(Adjoint):
    """U = B (R^H W R + damping I)^-1 R^H W u, where B is the band's taper.

    The damping is `prew` percent of the diagonal of R^H W R, which is the sum of the weights.
    """

    def __init__(self, grid: Grid, prew: float, budget: Budget) -> None:
        super().__init__(grid, budget)
        self.prew = prew

    def matrices(self, spread: Spread, bins: slice) -> Complexes:
        return least_squares_matrices(self.grid, spread, self.prew, bins)

    def operator(self, spread: Spread) -> Operator:
        return Operator(self.grid, spread.theta, double=self.prew < SINGLE_PRECISION_PREW)

    def fit(self, operator: Operator, spread: Spread, spectra: Complexes) -> Complexes:
        stack = operator.adjoint(spectra * spread.weights.astype(np.float32)[:, None])
        damping = self.prew / 100 * spread.weights.sum()
        model = operator.solve(operator.normal_columns(spread.weights), damping, stack)
        return (model * self.grid.band.weights).astype(np.complex64, copy=False)

    def single(self, spread: Spread, spectra: Complexes) -> Complexes:
        return self.fit(self.operator(spread), spread, spectra)


class RadonFilter(FrequencyMap):
    """The least-squares transform, a weight for each slope, and the reverse, as one map."""

    def __init__(self, forward: LeastSquares, selection: Floats, budget: Budget) -> None:
        super().__init__(budget)
        self._forward = forward
        self._selection = selection.astype(np.float32)[:, None]

    def shape(self, spread: Spread) -> tuple[int, int, int]:
        return len(self._forward.grid.band), len(spread), len(spread)

    def matrices(self, spread: Spread, bins: slice) -> Complexes:
        back = reverse_matrices(self._forward.grid, spread, bins)
        back *= self._selection
        return self._forward.matrices(spread, bins) @ back

    def single(self, spread: Spread, spectra: Complexes) -> Complexes:
        operator = self._forward.operator(spread)
        return operator.reverse(self._forward.fit(operator, spread, spectra) * self._selection)
