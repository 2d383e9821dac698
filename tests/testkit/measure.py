"""Measures halftones, by other means than the product has."""

import numpy as np
from scipy import ndimage, optimize


def frequency(plane, dpi_x, dpi_y):
    """The strongest frequency of a tint as a complex number, in lines per inch with y up."""
    height, width = plane.shape
    signal = (plane - plane.mean()) * np.outer(np.blackman(height), np.blackman(width))
    peak = np.unravel_index(np.abs(np.fft.rfft2(signal)).argmax(), (height, width // 2 + 1))
    start = np.array([peak[0] - height * (peak[0] > height / 2), peak[1]], float)

    def weakness(cycles):
        down, across = (
            np.exp(-2j * np.pi * c * np.arange(n) / n)
            for c, n in zip(cycles, plane.shape, strict=True)
        )
        # By parts, or numpy would make a complex copy of the signal each time.
        return -abs((down.real @ signal + 1j * (down.imag @ signal)) @ across)

    simplex = start + np.array([[0, 0], [0.3, 0], [0, 0.3]])
    best = optimize.minimize(
        weakness, start, method="Nelder-Mead", options={"initial_simplex": simplex}
    ).x
    return complex(best[1] / width * dpi_x, -best[0] / height * dpi_y)


def angle_error(vector, degrees):
    """Screens repeat every quarter turn."""
    return abs((np.degrees(np.angle(vector)) - degrees + 45) % 90 - 45)


def _blurred(image, sigma):
    rim = int(4 * sigma) + 1
    return ndimage.gaussian_filter(image.astype(float), sigma, truncate=5)[rim:-rim, rim:-rim]


def mottle(plane, period):
    return 100 * _blurred(plane, period).std()


def fidelity(plane, gray):
    return -10 * np.log10(np.mean(_blurred(plane - (1 - gray / 255), 2) ** 2))


def fidelity_in_any_tone(plane, gray):
    """The same after the tone curve that fits best, so that allowing for dot gain is no error."""
    seen, meant = (_blurred(own, 2)[::2, ::2].ravel() for own in (plane, gray / 255))
    return -10 * np.log10(np.mean((np.polyval(np.polyfit(meant, seen, 5), meant) - seen) ** 2))


def lightness(reflectance):
    return np.where(reflectance > 0.008856, 116 * np.cbrt(reflectance) - 16, 903.3 * reflectance)


def srgb_lightness(gray):
    value = np.asarray(gray) / 255
    return lightness(np.where(value > 0.04045, ((value + 0.055) / 1.055) ** 2.4, value / 12.92))


def disc_area(plane: np.ndarray, diameter: float, samples: int) -> np.ndarray:
    """Each grid square's inked share, at `samples` points a side. `diameter` is in dots."""
    # Of the radii that the grid allows, the one whose disc has the truest area.
    distances = np.square(np.indices((99, 99)) - 49).sum(axis=0)
    squares, counts = np.unique(distances, return_counts=True)
    best = squares[np.abs(counts.cumsum() - np.pi * (diameter * samples / 2) ** 2).argmin()]
    # Each point of the disc lies some whole dots from its centre, at one of a square's points.
    moves, points = np.divmod(np.argwhere(distances <= best) - 49 + samples // 2, samples)
    reach, (height, width) = np.abs(moves).max(), plane.shape
    padded, count = np.pad(plane, reach), np.zeros(plane.shape, np.uint8)
    for point in np.ndindex(samples, samples):
        covered = np.zeros(plane.shape, bool)
        for top, left in reach - moves[(points == point).all(axis=1)]:
            covered |= padded[top : top + height, left : left + width]
        count += covered
    return count / samples**2


def yule_nielsen(area, gain=1.7, density=1.4):
    return (1 - area + area * 10 ** (-density / gain)) ** gain


def printed_lightness(plane, diameter, **paper):
    covered = disc_area(plane, diameter, 11)[3:-3, 3:-3]
    return float(lightness(yule_nielsen(covered.mean(), **paper)))
