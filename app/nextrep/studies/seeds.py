"""The seed of each replication.

Stored studies depend on these exact values: a change would give a replication that is run again a
different seed from the one in its export.
"""

import hashlib

MAX_SEED = 2**31 - 1
# The designs that a study gains form generations of 1, 2, 4, … and this many hold over 100,000.
_GENERATIONS = 17


class Seeds:
    """Numbers the replications, then scatters the numbers by a permutation of 1 … 2³¹ − 1.

    Being a permutation, it repeats a seed only where the numbering repeats. That is never within a
    design, because 2³¹ − 1 is prime, and not across designs until designs × replications passes it.

    The `designs` that a study began with are numbered from the bottom up, taking turns. Those that
    it gains are numbered from the top down, since nobody knows how many there will be: the
    generations take turns, and so do the designs within each.
    """

    def __init__(self, study_seed: int, designs: int, *, common: bool) -> None:
        key = hashlib.blake2b(str(study_seed).encode(), digest_size=12).digest()
        self._keys = [int.from_bytes(key[at : at + 4], "little") & MAX_SEED for at in (0, 4, 8)]
        self._designs, self._common = designs, common

    def _numbering(self, design: int) -> tuple[int, int]:
        """The number of the design's first replication, and the stride to each next one."""
        if self._common:
            return 0, 1
        if design < self._designs:
            return design, self._designs
        gained = design - self._designs + 1
        generation = gained.bit_length() - 1
        size = 1 << generation
        return -1 - generation - (gained - size) * _GENERATIONS, -size * _GENERATIONS

    def of(self, design: int, first_rep: int, reps: int) -> list[int]:
        first, second, third = self._keys
        (start, stride), seeds = self._numbering(design), []
        for rep in range(first_rep, first_rep + reps):
            x = (start + rep * stride) % MAX_SEED + 1
            while True:  # Each line permutes 31-bit words. Landing on 0, go round again.
                x = (x ^ first) * 0x7FEB352D & MAX_SEED
                x = (x ^ x >> 15 ^ second) * 0x046CA68B & MAX_SEED
                x = (x ^ x >> 16 ^ third) * 0x2C1B3C6D & MAX_SEED
                if x := x ^ x >> 15:
                    break
            seeds.append(x)
        return seeds
