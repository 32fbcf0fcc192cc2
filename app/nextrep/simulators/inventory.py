"""A shop that reorders one product by an (s, S) policy: Law's textbook inventory model.

Customers arrive at random and take one to four items. Demand that cannot be met is
backlogged. On the first of each month, if fewer than `s` items are in stock, the shop orders
enough to bring the stock up to `S`; the order arrives half a month to a month later.
The costs and the fifteen policies in the study files are those of Alrefaei (2021). That paper
gives neither the run's length, the first stock nor the rate of demand, so those are Law's.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

INITIAL_STOCK = 60
CUSTOMERS_PER_MONTH = 10
DEMAND_DIE = np.array([1, 2, 2, 3, 3, 4])  # A customer's items are one throw of this die.
LEAD_TIME = (0.5, 1.0)  # Months. Never more than one, so at most one order is under way.

SETUP_COST = 32.0  # An order.
ITEM_COST = 3.0  # An item ordered.
HOLDING_COST = 1.0  # An item in stock for a month.
SHORTAGE_COST = 5.0  # An item owed for a month.
MONTHS = 120

REVIEW = 0  # In the calendar, a review stands among the demands as one for no items.


class Books(NamedTuple):
    """What the shop did over a run. `held` and `owed` are in item-months."""

    orders: int
    ordered: int
    held: float
    owed: float


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The mean cost of a month under the policy (`s`, `S`).

    The design may also set `months` and `shortage_cost`.
    """
    months = design.get("months", MONTHS)
    books = run_shop(design["s"], design["S"], months, seed)
    shortage_cost: float = design.get("shortage_cost", SHORTAGE_COST)
    ordering = SETUP_COST * books.orders + ITEM_COST * books.ordered
    return float((ordering + HOLDING_COST * books.held + shortage_cost * books.owed) / months)


def run_shop(reorder_below: int, order_up_to: int, months: int, seed: int) -> Books:
    """Play the reviews, demands and deliveries of `months` months in order of time."""
    if order_up_to < reorder_below:
        raise ValueError(f"S ({order_up_to}) must be at least s ({reorder_below})")
    rng = np.random.default_rng(seed)
    # Every month has a lead time, used or not, so that one seed treats all policies alike.
    lead_times = rng.uniform(*LEAD_TIME, months).tolist()
    stock, on_order, delivery_at = INITIAL_STOCK, 0, math.inf
    orders = ordered = 0
    clock = held = owed = 0.0

    for time, demand in _calendar(rng, months):
        if delivery_at <= time:
            if stock > 0:
                held += stock * (delivery_at - clock)
            else:
                owed -= stock * (delivery_at - clock)
            clock, stock, delivery_at = delivery_at, stock + on_order, math.inf
        if stock > 0:
            held += stock * (time - clock)
        else:
            owed -= stock * (time - clock)
        clock = time
        stock -= demand
        if demand == REVIEW and stock < reorder_below and time < months:
            on_order = order_up_to - stock
            delivery_at = time + lead_times[int(time)]
            orders += 1
            ordered += on_order
    return Books(orders, ordered, held, owed)


def _calendar(rng: np.random.Generator, months: int) -> "zip[tuple[float, int]]":
    """The events that no policy can change, as (time, items demanded), earliest first.

    The last is a review at the very end, which closes the books.
    """
    customers = rng.poisson(CUSTOMERS_PER_MONTH * months)
    times = np.concatenate([np.arange(months + 1), rng.uniform(0, months, customers)])
    demands = np.concatenate([np.full(months + 1, REVIEW), rng.choice(DEMAND_DIE, customers)])
    order = times.argsort()
    return zip(times[order].tolist(), demands[order].tolist(), strict=True)
