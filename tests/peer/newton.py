"""Newton's method with a kept Jacobian, accelerated by Anderson mixing."""

import numpy as np

from system import array

_MAX_ITERATIONS = 60
_WINDOW = 10  # iterations of one solve on one factorisation


class SolverError(RuntimeError):
    """The nonlinear iteration failed, or the mesh folded."""


class Newton:
    """Solves a `System` until each field's correction is under `tolerance` times its largest size so far.

    The Jacobian is renewed within a solve when a correction grows, which also undoes the last update, or when the
    window is full. It is renewed between solves when its age has cost `patience` iterations.
    """

    def __init__(self, system, tolerance, patience):
        self._system, self._tolerance, self._patience = system, tolerance, patience
        self._sizes = np.full(len(system.fields), 1e-100)
        self._fewest = self._wasted = 0
        self.stale = True
        self.iterations = self.factorisations = 0
        self.least_volume_ratio = 1.0  # over the states at which the Jacobian was renewed between solves

    def _factorise(self):
        self._system.factorise()
        self.factorisations += 1
        self.stale, self._fewest, self._wasted = False, _MAX_ITERATIONS, 0

    def _weights(self, values):
        weights = np.empty_like(values)
        for field, size in zip(self._system.fields, self._sizes, strict=True):
            weights[field] = 1 / max(size, np.linalg.norm(values[field]))
        return weights

    def check_mesh(self):
        """Raises SolverError if a cell is inverted."""
        self.least_volume_ratio = min(self.least_volume_ratio, self._system.least_volume_ratio())
        if not self.least_volume_ratio > 0:
            raise SolverError("a fluid cell is inverted")

    def solve(self):
        """Iterates from the system's state, and returns the number of residuals that it took."""
        system, state = self._system, array(self._system.state.vec)
        system.move()
        exact = self.stale  # the last update came from a Jacobian of its own state, so undoing it gains nothing
        if self.stale:
            self.check_mesh()
            self._factorise()
        images, corrections = [], []
        previous, previous_error = None, np.inf
        for count in range(1, _MAX_ITERATIONS + 1):
            correction = system.correction()
            if not images:
                weights = self._weights(state + correction)
            weighted = weights * correction
            error = np.linalg.norm(weighted)
            diverging = not error < 2 * previous_error
            if not np.isfinite(error):
                raise SolverError("the residual is not finite")
            if diverging and not exact:
                state[:] = previous
            elif not diverging:
                exact &= not images
                previous, previous_error = state.copy(), error
                images.append(state + correction)
                corrections.append(weighted)
                state[:] = _mix(images, corrections)
            system.move()
            if error < self._tolerance:
                self._account(count, state)
                return count
            if diverging or len(images) == _WINDOW:
                self._factorise()
                images, corrections, previous_error, exact = [], [], np.inf, True
        raise SolverError(f"no convergence in {_MAX_ITERATIONS} iterations")

    def _account(self, count, state):
        self._sizes = np.maximum(self._sizes, [np.linalg.norm(state[field]) for field in self._system.fields])
        self.iterations += count
        self._fewest = min(self._fewest, count)
        self._wasted += count - self._fewest
        self.stale = self._wasted >= self._patience


def _mix(images, corrections):
    """The affine combination of `images` for which that of `corrections` is least."""
    if len(images) == 1:
        return images[0]
    differences = corrections[-1] - np.array(corrections[:-1])
    shares = np.linalg.lstsq(differences @ differences.T, differences @ corrections[-1], rcond=1e-14)[0]
    return images[-1] - shares @ (images[-1] - np.array(images[:-1]))
