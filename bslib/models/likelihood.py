"""The Birnbaum–Saunders log likelihood and its derivatives, in θ = (log α, log β)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from bslib.arrays import Array, Flags
from bslib.models.birnbaum_saunders import normal_hazard


class Expansion(NamedTuple):
    """The log likelihood of each of many samples, to second order about θ."""

    value: Array  # (samples,)
    score: Array  # (samples, 2)
    information: Array  # (samples, 2, 2)
    phi: Array  # (samples, 2): the canonical parameter φ that r* needs
    phi_slope: Array  # (samples, 2, 2): ∂φ/∂θ


def expand(y: Array, runout: Flags, directions: Array, theta: Array) -> Expansion:
    """Expand the likelihood of log lives `y`, with one sample and one θ to a row.

    A failure adds log(dz/dy) − z²/2 and a run-out adds log Φ(−z). `directions` holds
    ∂y/∂θ at the MLE with z held fixed, in shape (samples, 2, n).
    """
    half, alpha = (y - theta[:, 1:]) / 2, np.exp(theta[:, :1])
    z, rise, tanh = 2 * np.sinh(half) / alpha, np.cosh(half) / alpha, np.tanh(half)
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
        ],
        axis=-1,
    )
    total = terms.sum(axis=1)
    # y enters only through y − log β, so ∂/∂y is −∂/∂ log β.
    along = directions @ terms[..., 3:]
    information = total[:, [[2, 4], [4, 5]]]
    return Expansion(
        total[:, 0], total[:, [1, 3]], information, -along[..., 0], along[..., 1:]
    )
