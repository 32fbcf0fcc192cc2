"""Packets hop between moving radios that share one channel, after Choi and Kim (2020).

Time runs in slots. A radio hands a packet to the neighbour in `reach` that is nearest to the
packet's destination. The hop fails if the signal fades, or if another radio in reach of the
receiver sends in the same slot. The sender then waits a random time, longer after each failure,
and drops the packet once its `retries` for that hop are spent. Each try drains the sender's battery
by the square of the reach, and a radio without the charge for a try drops the packet.

So delay is traded against delivery. Long reach saves hops and time but runs batteries flat, and
retries save packets but take time. The paper gives the two outputs, the limit of 85% and the number
of designs. It does not say what its designs set, so the mechanisms and all figures are ours.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

RADIOS = 12
FIELD = 1000.0  # Metres along each side.
SPEED = 1.0  # Metres a slot: the deviation along each axis.
PACKETS = 40
SENDING_SLOTS = 120  # Packets are born at random in this many slots.
LIFETIME = 100  # Slots, after which a packet is dropped.
SURVEY_SLOTS = 20  # Positions are brought up to date this often.
FADING = 0.3  # A hop at the edge of reach gets through with probability exp(-FADING).
FIRST_BACKOFF = 4  # Slots at most. It doubles with each failure.
BATTERY = 7.0  # Tries that a radio can make at a reach of FIELD.


@dataclass(slots=True)
class Packet:
    """A packet on its way. `holder` and `destination` are radios.

    `luck` has two uniform numbers for each slot of its life, for fading and for backing off.
    Drawn beforehand, they are the same in every design, whatever happens to other packets.
    """

    born: int
    holder: int
    destination: int
    luck: NDArray[np.float64]
    failures: int = 0  # On the present hop.


def simulate(design: Mapping[str, Any], seed: int) -> dict[str, float]:
    """The mean `delay` in slots of the packets that arrive, and their share, `delivery`."""
    rng = np.random.default_rng(seed)
    born = rng.integers(SENDING_SLOTS, size=PACKETS)
    sources = rng.integers(RADIOS, size=PACKETS)
    destinations = (sources + rng.integers(1, RADIOS, PACKETS)) % RADIOS
    luck = rng.random((PACKETS, LIFETIME, 2))
    packets = map(Packet, born.tolist(), sources.tolist(), destinations.tolist(), luck)
    delays = Network(roam(rng), design["reach"], design["retries"]).carry(packets)
    return {"delay": fmean(delays or [LIFETIME]), "delivery": len(delays) / PACKETS}


def roam(rng: np.random.Generator) -> NDArray[np.float64]:
    """The distance between each two radios at each survey, as they bounce about the field."""
    slots = np.arange(0, SENDING_SLOTS + LIFETIME, SURVEY_SLOTS)[:, np.newaxis, np.newaxis]
    unbounded = rng.uniform(0, FIELD, (RADIOS, 2)) + slots * rng.normal(0, SPEED, (RADIOS, 2))
    places = np.abs((unbounded + FIELD) % (2 * FIELD) - FIELD) @ np.array([1, 1j])
    return np.asarray(np.abs(places[:, :, np.newaxis] - places[:, np.newaxis, :]))


class Network:
    """Radios at the given distances (by survey, radio and radio), and the channel they share."""

    def __init__(self, distances: NDArray[np.float64], reach: float, retries: int) -> None:
        self._distances = distances.tolist()
        self._reach = reach
        self._retries = retries
        self._drain = (reach / FIELD) ** 2
        self._charge = [BATTERY] * distances.shape[1]
        # By survey, holder and destination. A holder with no better neighbour is its own next hop.
        in_reach = distances[:, :, np.newaxis, :] <= reach
        to_go = np.where(in_reach, distances[:, np.newaxis, :, :], np.inf)
        self._next_hops = to_go.argmin(axis=-1).tolist()
        self._due: defaultdict[int, list[Packet]] = defaultdict(list)

    def carry(self, packets: Iterable[Packet]) -> list[int]:
        """Move the packets until each has arrived or been dropped; the delays of the arrivals."""
        for packet in packets:
            self._schedule(packet, packet.born)
        delays = []
        while self._due:
            slot = min(self._due)
            sending = self._transmissions(slot)
            for packet, receiver in sending.values():
                if not self._heard(packet, receiver, sending, slot):
                    self._back_off(packet, slot)
                elif receiver == packet.destination:
                    delays.append(slot + 1 - packet.born)
                else:
                    packet.holder, packet.failures = receiver, 0
                    self._schedule(packet, slot + 1)
        return delays

    def _transmissions(self, slot: int) -> dict[int, tuple[Packet, int]]:
        """Who sends what to whom in this slot. Other packets are put off, or dropped."""
        survey = slot // SURVEY_SLOTS
        sending: dict[int, tuple[Packet, int]] = {}
        for packet in self._due.pop(slot):
            receiver = self._next_hops[survey][packet.holder][packet.destination]
            if receiver == packet.holder:
                self._schedule(packet, (survey + 1) * SURVEY_SLOTS)
            elif packet.holder in sending:
                self._schedule(packet, slot + 1)
            elif self._charge[packet.holder] >= self._drain:
                self._charge[packet.holder] -= self._drain
                sending[packet.holder] = packet, receiver
        return sending

    def _heard(self, packet: Packet, receiver: int, senders: Iterable[int], slot: int) -> bool:
        sender, distance = packet.holder, self._distances[slot // SURVEY_SLOTS][receiver]
        if any(other != sender and distance[other] <= self._reach for other in senders):
            return False
        luck: float = packet.luck.item(slot - packet.born, 0)
        return luck < math.exp(-FADING * (distance[sender] / self._reach) ** 2)

    def _back_off(self, packet: Packet, slot: int) -> None:
        if packet.failures < self._retries:
            window = FIRST_BACKOFF * 2**packet.failures
            self._schedule(packet, slot + 1 + int(window * packet.luck.item(slot - packet.born, 1)))
            packet.failures += 1

    def _schedule(self, packet: Packet, slot: int) -> None:
        if slot < packet.born + LIFETIME:
            self._due[slot].append(packet)
