"""The Birnbaum–Saunders log likelihood and its derivatives.

The likelihood stays finite along two ridges, on which α grows without bound while β
goes to 0 or ∞. The parameters θ = (u, t), with t = log β and α = exp(u) cosh(t/2), make
each ridge a straight line of constant u, which a search can follow to its end.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from bslib.arrays import Array, Flags, Floats
from bslib.models.birnbaum_saunders import normal_hazard


class Expansion(NamedTuple):
    """The log likelihood of each of many samples, to second order about θ."""

    value: Array  # (samples,)
    score: Array  # (samples, 2)
    information: Array  # (samples, 2, 2)
    phi: Array  # (samples, 2): the canonical parameter φ that r* needs
    phi_slope: Array  # (samples, 2, 2): ∂φ/∂θ


def shape(u: Array, t: Array) -> Floats:
    """Return the α that belongs to θ = (u, t)."""
    return np.exp(u) * np.cosh(t / 2)


def expand(y: Array, runout: Flags, directions: Array, theta: Array) -> Expansion:
    """Expand the likelihood of centred log lives `y`, with a sample and a θ to a row.

    A failure adds log(dz/dy) − z²/2 and a run-out adds log Φ(−z). `directions` holds
    ∂y/∂(log α, log β) at the MLE with z held fixed, in shape (samples, 2, n).
    """
    u, t = theta[:, :1], theta[:, 1:]
    half, alpha = (y - t) / 2, shape(u, t)
    z, rise = 2 / alpha * np.sinh(half), np.cosh(half) / alpha
    tanh = z / (2 * rise)
    # The terms in z alone, and minus their first two derivatives.
    term, pull, weight = -(z**2) / 2, z, np.float64(1.0)
    if runout.any():
        term = np.where(runout, special.log_ndtr(-z), term)
        pull = np.where(runout, normal_hazard(z), z)
        weight = np.where(runout, pull * (pull - z), 1.0)  # type: ignore[assignment]
    failed, stiffness = ~runout, weight * z + pull
    terms = np.stack(
        [
            term + failed * np.log(rise),
            pull * z - failed,  # ∂/∂ log α
            stiffness * z,  # −∂²/∂ log α²
            pull * rise - failed * tanh / 2,  # ∂/∂ log β
            stiffness * rise,  # −∂²/∂ log α ∂ log β
            weight * rise**2 + (pull * z - failed * (1 - tanh**2)) / 4,  # −∂²/∂ log β²
        ]
    )
    total = (terms @ np.ones(y.shape[1])).T
    # y enters only through y − log β, so ∂/∂y is −∂/∂ log β.
    along = np.vecdot(directions[:, :, None], terms[3:].swapaxes(0, 1)[:, None])
    # The chain rule, from (log α, log β) to (u, t).
    lean, jacobian = np.tanh(t[:, 0] / 2) / 2, np.tile(np.eye(2), (len(y), 1, 1))
    jacobian[:, 0, 1] = lean
    score = (total[:, None, [1, 3]] @ jacobian)[:, 0]
    information = jacobian.mT @ total[:, [[2, 4], [4, 5]]] @ jacobian
    information[:, 1, 1] -= total[:, 1] * (1 / 4 - lean**2)
    phi, phi_slope = -along[..., 0], along[..., 1:] @ jacobian
    return Expansion(total[:, 0], score, information, phi, phi_slope)
