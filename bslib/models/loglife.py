"""One likelihood for every family, every design and every kind of censoring.

Its parameters are θ = (b, c), with b measured from a least-squares fit. Derivatives
are worked out for each specimen in (μ, log σ), summed by cell, and carried to θ by
the design.

The Birnbaum–Saunders likelihood stays finite along two ridges, on which σ grows
without bound while μ goes to ±∞. For that family log σ gains a term log cosh(μ/2),
which makes each ridge a straight line of constant c that a search can follow.
"""

from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from bslib.checks import Array, Flags, Floats
from bslib.models.experiment import Design, Experiment
from bslib.models.families import Family

EVERY = slice(None)


class Expansion(NamedTuple):
    """The log likelihood of each of many data sets, to second order about θ."""

    value: Array  # (rows,)
    score: Array  # (rows, parameters)
    information: Array  # (rows, parameters, parameters)


class Maximum(NamedTuple):
    """The MLE of each data set."""

    theta: Array
    height: Array  # the greatest log likelihood reached, on the scale of life
    found: Flags

    @property
    def loglik(self) -> Array:
        """The height, or NaN where there is no maximum."""
        return np.where(self.found, self.height, np.nan)


def terms(family: Family, e: Array, sigma: Array, runout: Flags) -> Array:
    """Return each specimen's log likelihood and its derivatives, given e = log x − μ.

    With s = log σ, the six are ℓ, ∂ℓ/∂μ, ∂ℓ/∂s, −∂²ℓ/∂μ², −∂²ℓ/∂μ∂s and −∂²ℓ/∂s².
    A failure adds log f(z) + log(dz/de), and a run-out adds log(1 − F(z)).
    """
    h, curl, failed = family.h(e), family.curl, ~runout
    z, rise = h / sigma, (np.sqrt(1 + curl * h * h) if curl else 1) / sigma
    term, pull, weight = family.standard.terms(z, runout)
    stiffness = weight * z + pull
    out = np.empty((6, *z.shape))
    out[0] = term + failed * np.log(rise)
    out[1], out[2] = pull * rise, pull * z - failed
    out[3], out[4], out[5] = weight * rise**2, stiffness * rise, stiffness * z
    if curl:
        bend = failed * curl * z / rise  # h″ / h′
        out[1] -= bend
        out[3] += curl * out[2] + bend**2
    return out


def _between(first: Array, last: Array) -> Array:
    """Return the terms of log(S₁ − S₂), given those of log S₁ and of log S₂."""
    gap = first - last
    odds = 1 / np.expm1(gap[0])  # S₂ / (S₁ − S₂)
    gap = np.where(odds > 0, gap, 0)  # S₂ may be 0, and its derivatives infinite
    out: Array = first + odds * gap
    out[0] = first[0] - np.log1p(odds)
    out[3:] += (odds * gap[[1, 1, 2]]) * ((1 + odds) * gap[[1, 2, 2]])
    return out


class Likelihood:
    """The likelihood of each data set of an experiment, under one family.

    The search for its maximum starts from least squares, or from the b of `origin`.
    """

    def __init__(
        self, family: Family, data: Experiment, origin: Array | None = None
    ) -> None:
        self.family, self.data, sizes, (X, W) = family, data, data.sizes, data.design
        self.first = np.cumsum(sizes) - sizes
        self.p, self.size = X.shape[1], X.shape[1] + W.shape[1]
        self.rows: Floats = np.arange(len(data.values))
        # How (μ, log σ) of each cell depends on θ, apart from the ridge's term.
        self.chain = np.zeros((len(X), 2, self.size))
        self.chain[:, 0, : self.p], self.chain[:, 1, self.p :] = X, W
        self.onto_X, onto_W = (
            np.linalg.solve((M.T * sizes) @ M, M.T * sizes).T for M in (X, W)
        )
        self.ridge = X.T @ onto_W  # b ↦ the mean μ of the cells that share a σ
        if origin is None:
            origin = self.by_cell(np.log(data.values)) / sizes @ self.onto_X
        self.origin = origin
        centres = np.repeat(np.exp(self.origin @ X.T), sizes, axis=1)
        self.logs = np.log(data.values / centres)
        self.inspected = data.after < data.values

        # Start σ wide enough that no life lies far out in a tail.
        squares = family.h(self.logs) ** 2
        mean = self.by_cell(squares) / sizes
        most = np.maximum.reduceat(squares, self.first, axis=1)
        if W.shape[1] < len(W):
            mean, most = squares.mean(axis=1)[:, None], most.max(axis=1)[:, None]
        log_sigma = np.log(np.maximum(mean, most / 25) + 1e-28) / 2 + 0 * sizes
        c = log_sigma @ onto_W
        self.start = np.hstack([0 * self.origin, c])
        # The size of a change in θ that matters, and of the longest step to take.
        spread = np.exp(log_sigma @ (abs(X) / abs(X).sum(axis=0)))
        unit = np.minimum(spread, 1) if family.curl else spread
        reach = 1 + 0 * unit if family.curl else np.maximum(4 * unit, 1)
        self.unit, self.reach = (np.hstack([b, 1 + 0 * c]) for b in (unit, reach))

    def take(self, rows: Floats) -> "Likelihood":
        """Keep some of the data sets, with the maxima already found for them."""
        if len(rows) == len(self.rows):
            return self
        kept = Likelihood(self.family, self.data.take(rows), self.origin[rows])
        theta, height, found = self.maximum
        kept.maximum = Maximum(theta[rows], height[rows], found[rows])
        return kept

    def by_cell(self, specimens: Array) -> Array:
        """Sum along the last axis within each cell."""
        return np.add.reduceat(specimens, self.first, axis=-1)

    def parameters(self, theta: Array, at: Design | None = None) -> tuple[Array, Array]:
        """Return μ, less its least-squares value, and σ: for each cell, or `at`."""
        X, W = at or self.data.design
        b, c = theta[..., : self.p], theta[..., self.p :]
        if self.family.curl:
            c = c + np.log(np.cosh(b @ self.ridge / 2))
        return b @ X.T, np.exp(c @ W.T)

    @np.errstate(all="ignore")  # an interval may start at zero, or end out of reach
    def specimens(self, theta: Array, rows: Floats) -> Array:
        """Return the `terms` of every specimen."""
        data, inspected = self.data, self.inspected[rows]
        mu, sigma = self.parameters(theta)
        if len(data.sizes) > 1:
            mu, sigma = (np.repeat(v, data.sizes, axis=1) for v in (mu, sigma))
        e = self.logs[rows] - mu
        out = terms(self.family, e, sigma, data.runout[rows] | inspected)
        if inspected.any():
            after = data.after[rows]
            earlier = e + np.log(after / data.values[rows])
            first = np.where(
                after > 0, terms(self.family, earlier, sigma, inspected), 0
            )
            out = np.where(inspected, _between(first, out), out)
        return out

    def carry(self, sums: Array) -> tuple[Array, Array]:
        """Carry each cell's vector and matrix, as six sums, to the design's (b, c)."""
        sums, chain = sums.transpose(1, 2, 0), self.chain.reshape(-1, self.size)
        matrix = sums[..., 2:].reshape(len(sums), -1, 2, 2) @ self.chain
        return (
            sums[..., :2].reshape(len(sums), -1) @ chain,
            chain.T @ matrix.reshape(len(sums), -1, self.size),
        )

    def jacobian(self, theta: Array) -> Array:
        """Return the derivative of the design's (b, c) in θ."""
        jacobian = np.eye(self.size) + np.zeros((len(theta), 1, 1))
        if self.family.curl:
            lean = np.tanh(theta[:, : self.p] @ self.ridge / 2) / 2
            jacobian[:, self.p :, : self.p] = lean[..., None] * self.ridge.T
        return jacobian

    def expand(self, theta: Array, rows: Floats = EVERY) -> Expansion:
        """Expand the likelihood of the log lives about one θ for each of `rows`."""
        sums = self.by_cell(self.specimens(theta, rows))
        score, information = self.carry(sums[[1, 2, 3, 4, 4, 5]])
        if self.family.curl:
            p, jacobian = self.p, self.jacobian(theta)
            bend = score[:, p:] / (2 * np.cosh(theta[:, :p] @ self.ridge / 2)) ** 2
            information = jacobian.mT @ information @ jacobian
            information[:, :p, :p] -= (self.ridge * bend[:, None]) @ self.ridge.T
            score = (score[:, None] @ jacobian)[:, 0]
        return Expansion(sums[0].sum(axis=1), score, information)

    @cached_property
    @np.errstate(all="ignore")  # a trial step may overflow, and is then halved
    def maximum(self) -> Maximum:
        """The MLEs, by Newton's method. One at the end of a ridge is not `found`."""
        theta, step, rows = self.start.copy(), 0 * self.start, self.rows
        height, found = np.full(len(rows), -np.inf), np.zeros(len(rows), dtype=bool)
        for _ in range(500):
            value, score, information = self.expand(theta[rows] + step[rows], rows)
            slack = 1e-11 * (1 + abs(value))
            rose = (value + slack >= height[rows]) & np.isfinite(
                information.sum((1, 2))
            )
            fell, rows, unit = rows[~rose], rows[rose], self.unit[rows[rose]]
            step[fell] /= 2
            theta[rows] += step[rows]
            height[rows] = value[rose]
            bends, axes = np.linalg.eigh(information[rose] * outer(unit))
            pull = apply(axes.mT, score[rose] * unit)
            # Taking |curvature| makes the step climb even away from a maximum.
            moves = pull / np.maximum(abs(bends), 1e-14)
            newton = apply(axes, moves) * unit
            stride = abs(newton / self.reach[rows]).max(axis=1, keepdims=True)
            step[rows] = newton / np.maximum(stride, 1)
            done = np.vecdot(pull, moves) < 1e-13
            found[rows] = done & (bends[:, 0] > 1e-7)
            rows = np.concatenate([rows[~done], fell[np.isfinite(height[fell])]])
            if not rows.size:
                break
        exact = ~(self.data.runout | self.inspected)
        height -= np.vecdot(np.log(self.data.values), exact)
        return Maximum(theta + step * found[:, None], height, found)

    def fitted(self, at: Design | None = None) -> tuple[Array, Array]:
        """Return the MLEs of μ and σ, with a column for each cell or row of `at`."""
        with np.errstate(all="ignore"):  # where no maximum was found
            mu, sigma = self.parameters(self.maximum.theta, at)
        return mu + self.origin @ (at or self.data.design).X.T, sigma

    def other_starts(self, rows: Floats) -> Array:
        """Return points from which to look for rival constrained maxima.

        A small sample can meet a constraint in rival ways: by widening this group or
        that one, with its median moved up or down.
        """
        theta, W = self.maximum.theta[rows], self.data.design.W
        signs = np.array(list(product([0, -1, 1], repeat=W.shape[1])))[:, None]
        b, c = theta[:, : self.p], theta[:, self.p :] + 0.7 * abs(signs)
        far = self.family.h_inverse(2 * np.exp(c @ W.T))
        side = np.sign(signs @ W.T)
        shift = side * far - abs(side) * (b @ self.data.design.X.T)
        return np.concatenate([b + shift @ self.onto_X, c], axis=-1)


def outer(vectors: Array) -> Array:
    """Multiply each row by its own transpose."""
    return vectors[:, :, None] * vectors[:, None, :]


def apply(matrices: Array, vectors: Array) -> Floats:
    """Multiply each vector by its own matrix."""
    return (matrices @ vectors[..., None])[..., 0]
