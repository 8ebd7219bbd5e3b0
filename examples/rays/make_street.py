# SPDX-License-Identifier: GPL-3.0-or-later
"""Write street.npz: paths down a street, in the arrays and shapes that Sionna RT gives.

The rays come from the image method, so Sionna is not needed. Each of its receivers is one place on
the track. A wall on the right ends part-way, so its path dies.
"""

from pathlib import Path

import numpy as np

WAVELENGTH = 299792458 / 28e9

time = np.arange(0, 10.01, 0.25)
station = np.array([0.0, 0, 5])
drone = np.column_stack([0 * time, 30 + 10 * time, 15 + 0 * time])

# Each ray mirrors both ends in a plane: its axis and place, and the reflection coefficient.
rays = []
for axis, plane, reflection in ((None, 0, 1), (2, 0, -0.3), (0, -8, -0.7), (0, 12, -0.7)):
    source, target = np.tile(station, (len(time), 1)), drone.copy()
    if axis is not None:
        source[:, axis], target[:, axis] = 2 * plane - source[:, axis], 2 * plane - target[:, axis]
    out, back = target - station, source - drone
    length = np.linalg.norm(out, axis=1)
    exists = (drone[:, 1] / 2 < 40) | (plane != 12)
    angles = [(np.arccos(v[:, 2] / length), np.arctan2(v[:, 1], v[:, 0])) for v in (out, back)]
    gain = exists * reflection * WAVELENGTH / (4 * np.pi * length)
    rays.append([gain, np.where(exists, length / 299792458, -1), *angles[0], *angles[1]])

a, *others = np.transpose(rays, (1, 2, 0)).astype(np.float32)
np.savez_compressed(
    Path(__file__).with_name("street.npz"),
    version=1,
    time=time,
    a=np.stack([a, 0 * a])[:, :, None, None, None, :],  # real and imaginary; rx, ant, tx, ant, path
    **{
        name: values[:, None, :]  # rx, tx, path
        for name, values in zip(
            ("tau", "theta_t", "phi_t", "theta_r", "phi_r"), others, strict=True
        )
    },
)
