import math

import numpy as np
import pytest

from benchmarks.gallery import references
from nextrep.simulators.network import (
    BATTERY,
    FADING,
    FIELD,
    LIFETIME,
    Network,
    Packet,
    roam,
    simulate,
)

SURVEYS = 11


def carry(places, routes, *, reach, retries=0, seed=1):
    """Carry a packet along each route, between radios on a line. `places` may be by survey."""
    places = np.broadcast_to(np.array(places, dtype=float), (SURVEYS, np.shape(places)[-1]))
    distances = abs(places[:, :, None] - places[:, None, :])
    rng = np.random.default_rng(seed)
    packets = [Packet(0, *route, luck=rng.random((LIFETIME, 2))) for route in routes]
    return Network(distances, reach, retries).carry(packets)


def test_a_packet_takes_a_slot_a_hop_and_each_hop_may_fade():
    runs = 1_000
    delays = [
        delay
        for seed in range(runs)
        for delay in carry([0, 100, 200, 300], [(0, 3)], reach=100, seed=seed)
    ]

    assert set(delays) == {3}
    expected = math.exp(-3 * FADING)
    assert len(delays) / runs == pytest.approx(expected, abs=4 * math.sqrt(0.25 / runs))


def test_packets_sent_in_one_slot_collide_and_retries_save_them():
    def both(retries):
        return carry([0, 1, 2], [(0, 1), (2, 1)], reach=100, retries=retries)

    assert both(retries=0) == []
    assert len(both(retries=4)) == 2


def test_radios_out_of_each_others_reach_share_a_slot():
    assert carry([0, 1, 500, 501], [(0, 1), (2, 3)], reach=100) == [1, 1]


def test_a_radio_sends_one_packet_a_slot():
    assert carry([0, 1], [(0, 1), (0, 1)], reach=100) == [1, 2]


def test_a_packet_waits_for_its_destination_to_come_in_reach_but_not_for_ever():
    def comes_near_at(survey):
        places = [[0, 500]] * survey + [[0, 1]] * (SURVEYS - survey)
        return carry(places, [(0, 1)], reach=100)

    assert comes_near_at(2) == [41]
    assert comes_near_at(5) == []


@pytest.mark.parametrize(("reach", "tries"), [(FIELD, BATTERY), (FIELD / 2, 4 * BATTERY)])
def test_a_battery_lasts_four_times_as_long_at_half_the_reach(reach, tries):
    assert len(carry([0, 1e-3], [(0, 1)] * 40, reach=reach)) == tries


def test_a_failed_try_drains_the_battery_too():
    # The first two packets collide, and are dropped.
    routes = [(2, 1)] + [(0, 1)] * 40

    assert len(carry([0, 1e-3, 2e-3], routes, reach=FIELD)) == BATTERY - 1


def test_radios_move_and_stay_in_the_field():
    distances = roam(np.random.default_rng(1))

    assert not np.allclose(distances[0], distances[-1])
    assert distances.max() <= math.hypot(FIELD, FIELD)


def test_retries_buy_delivery_with_delay():
    none, four = (simulate({"reach": 700, "retries": retries}, 1) for retries in (0, 4))

    assert four["delivery"] > none["delivery"]
    assert four["delay"] > none["delay"]


def test_the_longest_reach_buys_delay_with_delivery():
    runs = 60
    middle, longest = (
        np.array([[*simulate({"reach": r, "retries": 3}, seed).values()] for seed in range(runs)])
        for r in (650, 900)
    )
    falls = middle - longest

    assert (falls.mean(axis=0) > 4 * falls.std(axis=0, ddof=1) / math.sqrt(runs)).all()


def test_the_reference_answer_is_inside_the_grid_and_quicker_designs_miss_the_limit():
    reference = references.read("network")
    [[winner]], means = reference["selection"], reference["means"]
    quicker = [delivery for delay, delivery in means.values() if delay < means[winner][0]]

    assert winner == "reach=700,retries=3"
    assert means["reach=900,retries=3"][0] < means[winner][0]
    assert max(quicker) < 0.85 <= means[winner][1]


def test_one_seed_gives_neighbouring_designs_the_same_luck():
    near, far = (
        [simulate({"reach": reach, "retries": 2}, seed)["delivery"] for seed in range(200)]
        for reach in (850, 900)
    )

    assert np.corrcoef(near, far)[0, 1] > 0.5
