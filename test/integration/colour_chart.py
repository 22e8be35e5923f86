# SPDX-License-Identifier: LGPL-2.1-or-later
"""Judges a picture of the 24-patch chart, with colormath's CIEDE2000."""

import numpy as np
from colormath.color_conversions import convert_color
from colormath.color_diff_matrix import delta_e_cie2000
from colormath.color_objects import LabColor, sRGBColor

from harness import pixels

# X-Rite's published sRGB values, row by row.
SRGB = np.array([list(bytes.fromhex(code)) for code in """
    735244 c29682 627a9d 576c43 8580b1 67bdaa  d67e2c 505ba6 c15a63 5e3c6c 9dbc40 e0a32e
    383d96 469449 af363c e7c71f bb5695 0885a1  f3f3f2 c8c8c8 a0a0a0 7a7a79 555555 343434""".split()])
GREYS = slice(19, 23)


def linear(codes):
    value = codes / 255
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def lab(light):
    encoded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.array(convert_color(sRGBColor(*encoded), LabColor).get_value_tuple())


def mean_error(path, corners):
    """After matching the greys' brightness. The corners are the centres of dark skin, bluish green, black and white."""
    picture = pixels(path)
    first, right, last, down = np.array(corners, dtype=float)
    reach = round(np.linalg.norm(right - first) / 25)

    patches = []
    for row in np.linspace(0, 1, 4):
        for x, y in np.linspace(first + (down - first) * row, right + (last - right) * row, 6).round().astype(int):
            patches.append(linear(picture[y - reach:y + reach, x - reach:x + reach]).mean(axis=(0, 1)))

    got, wanted = np.array(patches), linear(SRGB)
    got *= wanted[GREYS, 1].sum() / got[GREYS, 1].sum()
    return np.mean([delta_e_cie2000(lab(a), lab(b)[None])[0] for a, b in zip(wanted, got)])


def simulated_corners(size):
    """The simulator draws its chart on a sheet of 160 by 120 units."""
    unit = min(size[0] / 160, size[1] / 120)
    return [(size[0] / 2 + x * unit, size[1] / 2 + y * unit) for x, y in [(-45, -27), (45, -27), (45, 27), (-45, 27)]]
