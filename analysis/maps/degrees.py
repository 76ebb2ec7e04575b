"""Longitudes and latitudes as labels."""


def longitude_label(degrees: float, _: object = None) -> str:
    east = round((degrees + 180) % 360 - 180, 6)
    return f"{abs(east):g}°{'' if abs(east) in (0, 180) else 'E' if east > 0 else 'W'}"


def latitude_label(degrees: float, _: object = None) -> str:
    north = round(degrees, 6)
    return f"{abs(north):g}°{'N' if north > 0 else 'S' if north < 0 else ''}"
