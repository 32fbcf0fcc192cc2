"""One look at a study: the selection, its doubts, and whether they allow it to stop."""

import io
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from nextrep.selection.claims import Claims
from nextrep.selection.estimates import Estimates, Floats
from nextrep.selection.evidence.base import Doubts, Evidence, t_doubts
from nextrep.selection.evidence.constancy import wait_for_apcs, wait_for_sequences
from nextrep.selection.evidence.paired import PairMoments, Reader
from nextrep.selection.evidence.relative import with_own_margins
from nextrep.selection.evidence.sequences import is_bet_on, sequence_doubts
from nextrep.selection.evidence.welch import side_variances, welch
from nextrep.selection.goals import Goal, Shape
from nextrep.selection.reach import Reach

Stop: TypeAlias = Literal["apcs", "guaranteed", "budget"]
Ending: TypeAlias = Literal["confidence", "tie"]


@dataclass(frozen=True, slots=True)
class Method:
    """What a study asks, and the standard of proof that it sets.

    Attributes:
        rarest_event: N: a loss that strikes a selected design once in N replications is heeded.
        designs_ever: How many designs the study has had, if that is more than it has now.
        has_retired: Whether a design has been taken out of the running after a look at it.
    """

    goal: Goal
    shape: Shape
    stop: Stop = "apcs"
    confidence: float = 0.99
    variance_guard: bool = True
    common_random_numbers: bool = False
    rarest_event: int = 1
    designs_ever: int = 0
    has_retired: bool = False

    @property
    def paired(self) -> bool:
        """Whether the stop rests on shared replications, so that pairs must grow together."""
        return self.common_random_numbers or self.stop == "guaranteed"


@dataclass(frozen=True, slots=True)
class Assessment:
    """The outcome of one look.

    Attributes:
        variance: Of one replication on each side of each claim, guarded if the method says so.
        evidence: What the stop rests on: paired if the method is.
        doubts: The doubts that the stop reads.
        trusted_at: By claim: the replications after which the stop believes in no spread.
        allowance: The doubt at or below which a claim needs no more replications.
        ending: Why the doubts allow the study to stop now, if they do. It may still wait for
            the `reach` to grow.
    """

    method: Method
    estimates: Estimates
    groups: list[list[int]]
    claims: Claims
    variance: Floats
    evidence: Evidence
    doubts: Doubts
    trusted_at: Floats
    allowance: float
    apcs: float
    guaranteed_confidence: float | None
    ending: Ending | None
    reach: Reach

    @property
    def lacks_reach(self) -> bool:
        """Whether a selected design has too few replications for the rarest event heeded."""
        return self.reach.wanted_reps > 0 and bool(self.reach.owed(self.estimates.reps).any())


class Judge:
    """Assesses estimates by a method.

    An assessment depends on the results alone. The moments of the pairs in use are kept only so
    that the raw results need not be read again.
    """

    def __init__(self, method: Method) -> None:
        self.method = method
        self._pairs = PairMoments(method.shape.objectives + method.shape.limits)

    def assess(self, estimates: Estimates, read: Reader | None) -> Assessment:
        """Look at the estimates.

        `read` is called only if the method is paired. Without it, as where only the moments of
        the results are known, the designs are compared as independent samples.
        """
        method, guard = self.method, self.method.variance_guard
        is_guaranteed = method.stop == "guaranteed"
        if method.common_random_numbers and read:
            estimates = self._pairs.anchored(estimates, read)
        groups, claims = selection = method.goal.select(estimates)
        claims, slope = with_own_margins(estimates, claims)
        variance = side_variances(estimates, claims, guard=guard)
        if slope is not None:
            variance[1] *= (1 + slope) ** 2

        paired = None
        if method.paired and read:
            # The betting sequence needs no variance, and reads its counts from the pair's own.
            heed_later = (
                ~is_bet_on(estimates, claims) if is_guaranteed else np.full(len(variance[0]), guard)
            )
            paired = self._pairs.evidence(estimates, claims, read, heed_later, slope)
        if paired and method.common_random_numbers:
            evidence = paired
        else:
            evidence = welch(estimates, claims, variance, estimates.reps)
        trusted_at = np.zeros(len(evidence.gap))
        if guard and np.count_nonzero(evidence.error) < len(trusted_at):
            trusted_at = wait_for_apcs(estimates, claims, evidence, 1 - method.confidence)
        doubts = t_doubts(evidence, claims.weak, trusted_at)
        apcs = max(0.0, 1 - float(doubts.doubt.sum()))

        chances = self._chances_to_err(estimates)
        alpha, guaranteed = (1 - method.confidence) / chances, None
        if is_guaranteed:
            evidence = paired or evidence
            trusted_at = wait_for_sequences(estimates, claims, evidence, alpha)
            doubts = sequence_doubts(estimates, claims, evidence, trusted_at, alpha)
            guaranteed = max(0.0, 1 - chances * float(doubts.doubt.max()))

        return Assessment(
            method=method,
            estimates=estimates,
            groups=groups,
            claims=claims,
            variance=variance,
            evidence=evidence,
            doubts=doubts,
            trusted_at=trusted_at,
            allowance=alpha if is_guaranteed else 0.0,
            apcs=apcs,
            guaranteed_confidence=guaranteed,
            ending=self._ending(doubts, chances),
            reach=Reach.of(estimates, selection, alpha, method.rarest_event),
        )

    def _chances_to_err(self, estimates: Estimates) -> int:
        """The number of claims among which the risk is split. One on an exact output has none.

        Every design that the study has had was a chance to be wrong. Once designs are retired,
        any of the others may have become the true best, so all their pairs count.
        """
        method = self.method
        designs, objectives, limits = method.shape
        if np.count_nonzero(estimates.is_exact):
            noisy = ~estimates.is_exact
            objectives = int(noisy[estimates.objectives].sum())
            limits = int(noisy[estimates.constraints].sum())
        shape = Shape(max(designs, method.designs_ever), objectives, limits)
        in_any_order = Goal.chances_to_err(method.goal, shape) if method.has_retired else 1
        return max(method.goal.chances_to_err(shape), in_any_order, 1)

    def _ending(self, doubts: Doubts, chances: int) -> Ending | None:
        if self.method.stop == "budget":
            return None
        in_the_way = doubts.doubt[~doubts.tied]
        if self.method.stop == "guaranteed":
            risk = chances * in_the_way.max(initial=0.0)
        else:
            risk = in_the_way.sum()
        if 1 - risk < self.method.confidence:
            return None
        return "tie" if doubts.tied.any() else "confidence"

    def dump(self) -> bytes:
        """The moments of the pairs in use, as a numpy archive."""
        pairs, file = self._pairs.table, io.BytesIO()
        np.savez(file, pair_keys=pairs.keys, pair_values=pairs.values)
        return file.getvalue()

    def load(self, dumped: bytes) -> None:
        """Take over dumped moments. Those of another layout are left to be built again."""
        pairs = self._pairs.table
        with np.load(io.BytesIO(dumped)) as file:
            if (values := file["pair_values"]).shape[1] == pairs.values.shape[1]:
                pairs.keys, pairs.values = file["pair_keys"], values
