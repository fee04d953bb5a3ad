"""The profile likelihood of a quantity, and its signed roots r and r*."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bslib.arrays import Array, Flags, Floats
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.likelihood import Expansion, expand
from bslib.quantities import Quantity

STEP = 0.003  # of a standard error, for differencing the quantity
NEAR = 0.05  # r* is 0/0 at r = 0, so its formula is not used for smaller |r|


class Profile:
    """The likelihood of many data sets at once, as a function of one quantity ψ.

    `lives` and `runouts` hold one array for each group, with a data set in each row,
    and `fits` their MLEs. ψ is on the quantity's working scale. The parameters ξ are
    (log α, log β) of each group, measured from the MLE in rough standard errors.
    """

    def __init__(
        self,
        quantity: Quantity,
        lives: Sequence[Array],
        runouts: Sequence[Flags],
        fits: Sequence[BirnbaumSaunders],
    ) -> None:
        self.quantity, self.runouts = quantity, runouts
        self.alphas = [np.reshape(f.alpha, (-1, 1)) for f in fits]
        self.betas = [np.reshape(f.beta, (-1, 1)) for f in fits]
        self.logs = [np.log(x / b) for x, b in zip(lives, self.betas, strict=True)]
        self.directions = [
            np.stack([2 * np.tanh(y / 2), np.ones_like(y)], axis=1) for y in self.logs
        ]
        self.rows, self.size = np.arange(len(lives[0])), 2 * len(lives)
        self.origin = np.zeros((self.rows.size, self.size))
        unit = np.eye(self.size)
        self.pairs = np.array(list(combinations(range(self.size), 2))).T
        forward = np.vstack([unit, unit[self.pairs[0]] + unit[self.pairs[1]]])
        self.stencil = STEP * np.vstack([np.zeros(self.size), forward, -forward])

        self.scale = 1 + self.origin
        information = self._expand(self.origin, self.rows).information
        self.scale = 1 / np.sqrt(np.diagonal(information, axis1=1, axis2=2))
        self.top = self._expand(self.origin, self.rows)
        self.estimate, slope, _ = self._quantity(self.origin, self.rows)
        self.standard_error = np.sqrt(
            np.vecdot(slope, _solve(self.top.information, slope))
        )

    def _expand(self, xi: Array, rows: Floats) -> Expansion:
        """Join the groups' independent likelihoods."""
        scale = self.scale[rows]
        value, (score, phi) = np.zeros(len(xi)), np.empty((2, *xi.shape))
        information, phi_slope = np.zeros((2, *xi.shape, self.size))
        for i, y in enumerate(self.logs):
            own = slice(2 * i, 2 * i + 2)
            theta = xi[:, own] * scale[:, own]
            theta[:, :1] += np.log(self.alphas[i][rows])
            part = expand(
                y[rows], self.runouts[i][rows], self.directions[i][rows], theta
            )
            value += part.value
            score[:, own], phi[:, own] = part.score, part.phi
            information[:, own, own] = part.information
            phi_slope[:, own, own] = part.phi_slope
        square = _outer(scale)
        return Expansion(
            value, score * scale, information * square, phi * scale, phi_slope * square
        )

    def _quantity(self, xi: Array, rows: Floats) -> tuple[Array, Array, Array]:
        """Return ψ with its gradient and Hessian, by central differences."""
        factor = np.exp((xi[:, None] + self.stencil) * self.scale[rows, None])
        values = self.quantity.working(
            *(
                BirnbaumSaunders(
                    a[rows] * factor[..., 2 * i], b[rows] * factor[..., 2 * i + 1]
                )
                for i, (a, b) in enumerate(zip(self.alphas, self.betas, strict=True))
            )
        )
        size, (j, k) = self.size, self.pairs
        forward, back = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
        bend = (forward + back) / STEP**2
        hessian = bend[:, :size, None] * np.eye(size)
        hessian[:, j, k] = hessian[:, k, j] = (
            bend[:, size:] - bend[:, j] - bend[:, k]
        ) / 2
        return values[:, 0], (forward - back)[:, :size] / (2 * STEP), hessian

    def constrain(self, psi: Array, start: Array) -> tuple[Array, Flags]:
        """Maximise each likelihood subject to its ψ, and flag those that converged.

        This is Newton's method for the Lagrangian ℓ − λψ. Each step has one part across
        the constraint, which restores ψ, and one along it, which climbs.
        """
        xi, rows = start.copy(), self.rows
        for iteration in range(100):
            here = self._expand(xi[rows], rows)
            value, slope, hessian = self._quantity(xi[rows], rows)
            length, curvature = _lagrangian(here, slope, hessian)
            normal = slope / length[:, None]
            across = normal * ((psi[rows] - value) / length)[:, None]
            tangent = np.eye(self.size) - _outer(normal)
            pull = _apply(tangent, here.score - _apply(curvature, across))
            # Taking |curvature| makes the step climb even away from a maximum.
            bends, axes = np.linalg.eigh(tangent @ curvature @ tangent + _outer(normal))
            along = _apply(
                axes, _apply(axes.mT, pull) / np.maximum(np.abs(bends), 1e-7)
            )
            step = across + along
            # No parameter moves by more than a factor of e, and less once it dithers.
            stride = np.abs(step * self.scale[rows]).max(axis=1, keepdims=True)
            xi[rows] += step / np.maximum(stride * max(1, iteration / 20), 1)
            rows = rows[np.vecdot(across, across) + np.vecdot(pull, along) > 1e-9]
            if not rows.size:
                break
        return xi, ~np.isin(self.rows, rows)

    def roots(self, xi: Array) -> tuple[Array, Array]:
        """Return r and r* = r + log(q/r) / r at the constrained maxima `xi`."""
        top, here = self.top, self._expand(xi, self.rows)
        psi, slope, hessian = self._quantity(xi, self.rows)
        r = np.sign(self.estimate - psi) * np.sqrt(
            2 * np.maximum(top.value - here.value, 0)
        )
        # q is the Wald statistic in φ, adjusted for the nuisance parameters.
        _, curvature = _lagrangian(here, slope, hessian)
        bordered = np.zeros((len(xi), self.size + 1, self.size + 1))
        bordered[:, :-1, :-1] = curvature
        bordered[:, -1, :-1] = bordered[:, :-1, -1] = slope
        departure = np.vecdot(slope, _solve(here.phi_slope, top.phi - here.phi))
        det = np.linalg.det
        with np.errstate(all="ignore"):
            q = departure * np.abs(det(here.phi_slope) / det(top.phi_slope))
            q *= np.sqrt(det(top.information) / -det(bordered))
            correction = np.log(q / r) / r
        return r, r + np.where(
            (np.abs(r) > NEAR / 2) & np.isfinite(correction), correction, 0
        )


def _lagrangian(here: Expansion, slope: Array, hessian: Array) -> tuple[Array, Array]:
    """Return the length of ψ's gradient, and minus the Hessian of ℓ − λψ."""
    length = np.sqrt(np.vecdot(slope, slope))
    multiplier = np.vecdot(slope, here.score) / length**2
    return length, here.information + multiplier[:, None, None] * hessian


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None, :]


def _apply(matrices: Array, vectors: Array) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _solve(matrices: Array, vectors: Array) -> Floats:
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]
