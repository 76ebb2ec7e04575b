"""Positions as kilometres on a plane, about the middle of the data, so that the date line is nowhere special."""

from dataclasses import dataclass

import numpy as np

from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import POSITION
from warehouse.errors import EstimationError

EARTH_KM = 6371.0
KM_A_DEGREE = EARTH_KM * np.pi / 180


def on_globe(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """A row for each position, on a globe of radius 1."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def rounded(km: float, digits: int = 3) -> str:
    """A distance for a message, without an exponent."""
    return f"{float(f'{km:.{digits}g}'):g}"


def check_degrees(latitude: np.ndarray, longitude: np.ndarray, what: str) -> None:
    """Raise EstimationError if any position is missing or not in degrees. `what` names the rows in the message."""
    if wrong := int(np.sum(~((np.abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)))):
        raise EstimationError(
            f"{wrong:,} of {what} have a position that is missing or not in degrees. Latitudes run from −90 to 90, "
            "and longitudes from −180 to 360."
        )


@dataclass(frozen=True)
class Projection:
    """An azimuthal equidistant projection, in which distances and bearings from the centre are true."""

    latitude: float
    longitude: float

    @classmethod
    def about(cls, latitude: np.ndarray, longitude: np.ndarray) -> "Projection":
        """The projection that is centred on the mean of these positions on the globe."""
        x, y, z = on_globe(latitude, longitude).mean(axis=0)
        return cls(float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x))))

    def km(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """A row of east and north for each position."""
        sine, cosine = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        x, east, z = on_globe(latitude, longitude - self.longitude).T
        north, up = cosine * z - sine * x, sine * z + cosine * x
        across = np.hypot(east, north).clip(min=1e-300)
        return np.column_stack([east, north]) * (EARTH_KM * np.arctan2(across, up) / across)[:, None]

    def of(self, records: Records) -> np.ndarray:
        """Each record's position, as km east and north of the centre."""
        return self.km(*(records.numbers(name) for name in POSITION))

    def unwrapped(self, longitude: np.ndarray) -> np.ndarray:
        """Longitudes that do not jump within the data. Just east of the date line they pass 180."""
        middle = self.longitude % 360 if self.longitude < -160 else self.longitude
        return (longitude - middle + 180) % 360 - 180 + middle
