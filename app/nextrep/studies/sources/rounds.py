"""Rounds of sampling and replacement, for a rule that tries few of very many designs."""

import numpy as np

from nextrep.selection.estimates import Ints
from nextrep.selection.judge import Assessment
from nextrep.selection.rules import Rounds
from nextrep.studies.sources.base import Coverage, DesignSource, Next
from nextrep.studies.tallies import Standing


class SampledRounds(DesignSource):
    """Keeps a random subset of the listed designs in play (Alrefaei 2021, step 5).

    A round is over after its steps, or once its subset is settled. The worst designs then give way
    to untried ones, for as long as there are any and the budget can pay for them.

    Its state is `round`, the number of the subset in play, and `round_steps`, the tests made on it.
    """

    @property
    def _rounds(self) -> Rounds:
        assert self.spec.rounds is not None
        return self.spec.rounds

    def begin(self) -> None:
        """Draw the first subset. After a change, the most replicated designs keep their places."""
        self._state.update(round=self._state.get("round", 1), round_steps=0)
        spec, tallies = self.spec, self._tallies
        has_run = tallies.issued > [
            len(spec.prior_rows.get(d, ())) for d in range(len(self.catalog))
        ]
        has_run[list(spec.retired_designs)] = False
        by_reps = np.argsort(-tallies.issued * has_run, kind="stable")[: has_run.sum()]
        kept = by_reps[: spec.designs_in_play]
        self._place(self.in_play(), Standing.UNTRIED)
        self._place(np.array([*by_reps, *spec.retired_designs], np.int64), Standing.DROPPED)
        self._place(kept, Standing.IN_PLAY)
        self._place(self._newcomers(len(kept)), Standing.IN_PLAY)

    def after_change(self) -> None:
        self.begin()

    def in_play(self) -> Ints:
        return np.flatnonzero(self._tallies.standing == Standing.IN_PLAY)

    def after_test(self, assessment: Assessment) -> Next:
        state = self._state
        if assessment.ending and state["round"] >= self._rounds.least:
            return Next.MAY_END
        state["round_steps"] += 1
        if not assessment.ending and state["round_steps"] <= self._rounds.steps:
            return Next.SAME_DESIGNS
        kept = assessment.groups[0]
        joining = self._newcomers(len(kept))
        if not len(joining):
            return Next.MAY_END
        worst_first = (-assessment.estimates.mean[0]).argsort(kind="stable")
        leaving = worst_first[~np.isin(worst_first, kept)][: len(joining)]
        self._place(self.in_play()[leaving], Standing.DROPPED)
        self._place(joining, Standing.IN_PLAY)
        state.update(round=state["round"] + 1, round_steps=0)
        return Next.OTHER_DESIGNS

    @property
    def is_final(self) -> bool:
        return False

    def reps_to_come(self, total_reps: int) -> float:
        """Each round that is still owed will take what the others took."""
        done: int = self._state["round"]
        return max(self._rounds.least - done, 0) * total_reps / done

    def coverage(self) -> Coverage:
        tried = int(np.count_nonzero(self._tallies.standing != Standing.UNTRIED))
        return Coverage(self.spec.designs_in_play, tried, len(self.catalog))

    def _newcomers(self, kept: int) -> Ints:
        """Untried designs, drawn by the study's seed, to join the `kept` ones in a new subset.

        There are none if too few are left, or if the budget cannot pay for their first results.
        """
        spec, tallies = self.spec, self._tallies
        untried = np.flatnonzero(tallies.standing == Standing.UNTRIED)
        wanted = min(spec.designs_in_play - kept, len(untried))
        draw = np.random.default_rng([spec.seed % 2**64, len(untried)])
        drawn: Ints = draw.choice(untried, wanted, replace=False)
        reps = np.maximum(spec.initial_reps - tallies.planned[drawn], 0)
        return drawn if self._budget.allows(drawn, reps) else drawn[:0]

    def _place(self, designs: Ints, standing: Standing) -> None:
        self._tallies.standing[designs] = standing
        self._tallies.changed.update(designs.tolist())
