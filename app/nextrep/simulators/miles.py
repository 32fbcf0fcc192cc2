"""Laser-tag training gear: a beam against the sensors on a player, after Choi et al. (2019).

Each shot meets a player at a random distance, facing a random way, and is aimed with some
error. It counts if the beam's spot covers a sensor that faces the shooter closely enough.
A design is the spot's width at 250 m and the sensors' widest angle of incidence. In this geometry
more of either never loses a shot, but the gains near the best are small beside the noise.
All figures are illustrative.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

SHOTS = 30  # One replication is a magazine.
DISTANCE = (100.0, 300.0)  # Metres.
RATED_DISTANCE = 250.0
AIM_ERROR = 0.001  # Radians: the standard deviation, both across and up.

# Each sensor sits on an upright cylinder and looks straight out of it. A row is its bearing
# from the player's front in degrees, the cylinder's radius and its height above the aiming point.
SENSORS = np.array(
    [
        (-25, 0.18, 0.10),  # Chest.
        (25, 0.18, -0.10),
        (155, 0.18, 0.10),  # Back.
        (205, 0.18, -0.10),
        (0, 0.11, 0.45),  # Helmet.
        (120, 0.11, 0.45),
        (240, 0.11, 0.45),
    ]
)

Floats = NDArray[np.float64]


def simulate(design: Mapping[str, Any], seed: int) -> float:
    """The share of a magazine's shots that gear of `width_cm` and `angle` registers."""
    rng = np.random.default_rng(seed)
    distance = rng.uniform(*DISTANCE, SHOTS)
    facing = rng.uniform(0, 360, SHOTS)
    across, up = distance * rng.normal(0, AIM_ERROR, (2, SHOTS))
    spot_radius = design["width_cm"] / 100 / 2 * distance / RATED_DISTANCE
    return float(registered(across, up, spot_radius, facing, design["angle"]).mean())


def registered(
    across: Floats, up: Floats, spot_radius: Floats, facing: Floats, sensing_angle: float
) -> NDArray[np.bool_]:
    """For each shot, whether any sensor sees it.

    `across` and `up` place the spot's centre, in metres from the aiming point. `facing` is how
    far the player has turned from the shooter, in degrees.
    """
    bearing, radius, height = SENSORS.T[:, :, np.newaxis]  # Sensors down, shots across.
    incidence = np.radians(bearing + facing)
    lit = np.hypot(radius * np.sin(incidence) - across, height - up) <= spot_radius
    in_view = np.cos(incidence) >= np.cos(np.radians(sensing_angle))
    return np.asarray((lit & in_view).any(axis=0))
