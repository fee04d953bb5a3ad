"""The profile likelihood of a quantity, and its signed roots r and r*."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from bslib.arrays import Array, Flags, Floats
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.likelihood import Expansion, expand, shape
from bslib.quantities import Quantity

STEP = 0.003  # of a standard error, for differencing the quantity
NEAR = 0.05  # r* is 0/0 at r = 0, so its formula is not used for smaller |r|
FLAT = 1e-5  # a maximum with less curvature than this lies at the end of a ridge
SMALL = 0.3  # a likelihood region narrower than this, in θ, holds only one maximum


class Profile:
    """The likelihood of many data sets at once, as a function of one quantity ψ.

    `lives` and `runouts` hold one array for each group, with a data set in each row,
    and `fits` their MLEs. ψ is on the quantity's working scale. The parameters ξ are
    the θ of each group, measured from the MLE in rough standard errors.
    """

    def __init__(
        self,
        quantity: Quantity,
        lives: Sequence[Array],
        runouts: Sequence[Flags],
        fits: Sequence[BirnbaumSaunders],
    ) -> None:
        self.quantity, self.runouts = quantity, runouts
        self.centres = [np.exp(np.log(x).mean(axis=1, keepdims=True)) for x in lives]
        self.logs = [np.log(x / c) for x, c in zip(lives, self.centres, strict=True)]
        self.directions, columns = [], []
        for y, centre, fit in zip(self.logs, self.centres, fits, strict=True):
            t = np.log(np.reshape(fit.beta, (-1, 1)) / centre)
            columns += [np.log(np.reshape(fit.alpha, (-1, 1)) / np.cosh(t / 2)), t]
            self.directions.append(
                np.stack([2 * np.tanh((y - t) / 2), np.ones_like(y)], axis=1)
            )
        self.theta = np.hstack(columns)
        self.rows, self.size = np.arange(len(self.theta)), len(columns)
        self.origin = np.zeros_like(self.theta)
        unit = np.eye(self.size)
        self.pairs = np.array(list(combinations(range(self.size), 2))).T
        forward = np.vstack([unit, unit[self.pairs[0]] + unit[self.pairs[1]]])
        self.stencil = STEP * np.vstack([np.zeros(self.size), forward, -forward])

        self.scale = 1 + self.origin
        information = self._expand(self.origin, self.rows).information
        self.scale = np.maximum(np.diagonal(information, axis1=1, axis2=2), 4) ** -0.5
        self.top = self._expand(self.origin, self.rows)
        self.estimate, slope, _ = self._quantity(self.origin, self.rows)
        covariance: Floats = np.linalg.inv(self.top.information)
        self.standard_error = np.sqrt(np.vecdot(slope, _apply(covariance, slope)))
        errors = self.scale * np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        self.width = errors.max(axis=1)

    def _expand(self, xi: Array, rows: Floats) -> Expansion:
        """Join the groups' independent likelihoods."""
        scale = self.scale[rows]
        theta = self.theta[rows] + xi * scale
        value, (score, phi) = np.zeros(len(xi)), np.empty((2, *xi.shape))
        information, phi_slope = np.zeros((2, *xi.shape, self.size))
        for i, y in enumerate(self.logs):
            own = slice(2 * i, 2 * i + 2)
            part = expand(
                y[rows], self.runouts[i][rows], self.directions[i][rows], theta[:, own]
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
        moves = (xi[:, None] + self.stencil) * self.scale[rows, None]
        theta = np.moveaxis(self.theta[rows, None] + moves, 2, 0)
        values = self.quantity.working(
            *(
                BirnbaumSaunders(shape(u, t), centre[rows] * np.exp(t))
                for u, t, centre in zip(
                    theta[::2], theta[1::2], self.centres, strict=True
                )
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

    def climb(self, psi: Array, start: Array, rows: Floats) -> tuple[Array, Array]:
        """Find a local maximum of each likelihood subject to its ψ, and its height.

        This is Newton's method for the Lagrangian ℓ − λψ. Each step has one part across
        the constraint, which restores ψ, and one along it, which climbs. The height is
        −∞ where it does not converge.
        """
        xi, height = start.copy(), np.full(len(rows), -np.inf)
        active, last, reach = np.arange(len(rows)), 0 * xi, np.ones((len(rows), 1))
        for _ in range(80):
            here = self._expand(xi[active], rows[active])
            value, slope, hessian = self._quantity(xi[active], rows[active])
            length, curvature = _lagrangian(here, slope, hessian)
            normal = slope / length[:, None]
            across = normal * ((psi[active] - value) / length)[:, None]
            tangent = np.eye(self.size) - _outer(normal)
            pull = _apply(tangent, here.score - _apply(curvature, across))
            # Taking |curvature| makes the step climb even away from a maximum.
            bends, axes = np.linalg.eigh(tangent @ curvature @ tangent + _outer(normal))
            scale = self.scale[rows[active]]
            # No parameter moves by more than a factor of e, and less after a U-turn.
            most = reach[active] / np.abs(axes * scale[..., None]).max(axis=1)
            moves = _apply(axes.mT, pull) / np.maximum(np.abs(bends), 1e-10)
            along = _apply(axes, np.clip(moves, -most, most))
            step = across + along
            stride = np.abs(step * scale).max(axis=1, keepdims=True)
            step /= np.maximum(stride / reach[active], 1)
            turned = np.vecdot(step, last[active])[:, None] < 0
            reach[active] = np.minimum(reach[active] * np.where(turned, 0.5, 1.3), 1)
            xi[active] += step
            last[active] = step
            done = np.vecdot(across, across) + np.vecdot(pull, along) < 1e-7
            gain = (
                np.vecdot(here.score, step)
                - np.vecdot(step, _apply(curvature, step)) / 2
            )
            height[active[done]] = (here.value + gain)[done]
            # Where ψ has stopped responding, the constraint is out of reach.
            lost = length < 1e-4 * np.minimum(self.standard_error[rows[active]], 1)
            active = active[~(done | lost)]
            if not active.size:
                break
        return xi, height

    def challenge(self, psi: Array, xi: Array, height: Array) -> tuple[Array, Array]:
        """Replace each local maximum by the highest that other starts lead to.

        A small sample can meet the constraint in rival ways: by widening this group or
        that one, with its median moved up or down.
        """
        r = np.sqrt(2 * np.maximum(self.top.value - height, 0))
        rows = np.flatnonzero(r * self.width > SMALL)
        if not rows.size:
            return xi, height
        signs = np.array(list(product([0, -1, 1], repeat=self.size // 2)))[:, None]
        u, t = self.theta[rows, ::2], self.theta[rows, 1::2]
        shift = signs * 2 * np.arcsinh(np.exp(u + 0.7)) - np.abs(signs) * t
        moves = np.stack(np.broadcast_arrays(0.7 * np.abs(signs), shift), axis=-1)
        starts = moves.reshape(len(signs), -1, self.size) / self.scale[rows]
        every = np.tile(rows, len(signs))
        rivals, heights = self.climb(psi[every], np.concatenate(starts), every)
        best = heights.reshape(len(signs), -1).argmax(axis=0) * rows.size
        best += np.arange(rows.size)
        better = heights[best] > height[rows] + 1e-6
        xi, height, best = xi.copy(), height.copy(), best[better]
        xi[rows[better]], height[rows[better]] = rivals[best], heights[best]
        return xi, height

    def root(self, psi: Array, height: Array) -> Array:
        """Return r, given the height of the constrained maximum."""
        drop = np.maximum(self.top.value - height, 0)
        r: Array = np.sign(self.estimate - psi) * np.sqrt(2 * drop)
        return r

    def correction(self, xi: Array) -> Array:
        """Return r* − r at the constrained maxima `xi`.

        Its formula fails at the estimate and at the end of a ridge. There it gives
        way to its leading term, which is its limit at the estimate.
        """
        correction, trust, r = self._formula(xi, self.rows)
        rows = np.flatnonzero(trust < 1)
        if rows.size:
            leading = np.zeros(rows.size)
            lean = np.where(np.abs(r[rows]) <= NEAR, r[rows] / (2 * NEAR), 0)
            for side in (-1, 1):  # interpolate across the estimate
                psi = self.estimate[rows] - side * 2 * NEAR * self.standard_error[rows]
                beside, _ = self.climb(psi, self.origin[rows], rows)
                leading += self._formula(beside, rows)[0] * (1 + side * lean) / 2
            correction[rows] += (1 - trust[rows]) * (leading - correction[rows])
        return correction

    def roots(self, psi: Array) -> tuple[Array, Array]:
        """Return r and r* at one ψ for each data set; NaN where the search fails."""
        xi, height = self.challenge(psi, *self.climb(psi, self.origin, self.rows))
        found = np.isfinite(height)
        r = np.where(found, self.root(psi, height), np.nan)
        return r, r + self.correction(np.where(found[:, None], xi, 0.0))

    def _formula(self, xi: Array, rows: Floats) -> tuple[Array, Array, Array]:
        """Return log(q/r) / r, how far that applies (from 0 to 1), and r."""
        top, here = (
            Expansion(*(part[rows] for part in self.top)),
            self._expand(xi, rows),
        )
        psi, slope, hessian = self._quantity(xi, rows)
        drop = np.maximum(top.value - here.value, 0)
        r = np.sign(self.estimate[rows] - psi) * np.sqrt(2 * drop)
        length, curvature = _lagrangian(here, slope, hessian)
        normal = slope / length[:, None]
        tangent = np.eye(self.size) - _outer(normal)
        bends = np.linalg.eigvalsh(tangent @ curvature @ tangent + _outer(normal))
        # q is the Wald statistic in φ, adjusted for the nuisance parameters.
        departure = (top.phi - here.phi)[:, :, None] * normal[:, None, :]
        det = np.linalg.det
        with np.errstate(all="ignore"):
            q = det(departure + here.phi_slope @ tangent) / det(top.phi_slope)
            q *= np.sqrt(det(top.information) / bends.prod(axis=1))
            valid = (np.abs(r) > NEAR) & (bends[:, 0] > FLAT) & (q / r > 0)
            correction = np.where(valid, np.log(q / r) / r, 0.0)
        return correction, valid * np.minimum((bends[:, 0] / FLAT - 1) / 100, 1), r


def _lagrangian(here: Expansion, slope: Array, hessian: Array) -> tuple[Array, Array]:
    """Return the length of ψ's gradient, and minus the Hessian of ℓ − λψ."""
    length = np.sqrt(np.vecdot(slope, slope))
    multiplier = np.vecdot(slope, here.score) / length**2
    return length, here.information + multiplier[:, None, None] * hessian


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None, :]


def _apply(matrices: Array, vectors: Array) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
