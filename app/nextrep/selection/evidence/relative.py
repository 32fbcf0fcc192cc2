"""Claims whose tolerance is a share of a mean.

With a tolerance of p, "A is at most p worse than B" reads mean(A) − mean(B) < p · |mean(B)|. The
margin is then estimated from the same replications as the difference. The claim is judged as the
linear contrast A − (1 + slope) · B < 0, the slope being p with the sign of B's mean.
"""

import numpy as np

from nextrep.selection.claims import ZERO, Claims
from nextrep.selection.estimates import Estimates, Floats


def with_own_margins(estimates: Estimates, claims: Claims) -> tuple[Claims, Floats | None]:
    """The claims with each relative margin as it looks now, and their slopes if any has one."""
    if estimates.relative is None or not estimates.relative.any():
        return claims, None
    is_pair = (claims.better != ZERO) & (claims.worse != ZERO)
    has_tolerance = claims.margin == estimates.tolerance[claims.output]
    worse_mean = estimates.mean[claims.output, claims.worse]
    slope = estimates.relative[claims.output] * np.sign(worse_mean) * (is_pair & has_tolerance)
    return claims._replace(margin=np.where(slope != 0, slope * worse_mean, claims.margin)), slope
