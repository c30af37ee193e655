"""A colour for each vehicle, the same in every output."""

import colorsys

#: Dark enough for white digits, and the first ones far apart under any colour vision.
_FIRST = ("#0067a5", "#b84d00", "#00795c", "#8e3c97", "#8a7000", "#b3203f", "#33475b", "#007f91")
_GOLDEN_TURN = 0.381966


def colour_of(vehicle: int) -> str:
    """Vehicles count from 1."""
    if vehicle <= len(_FIRST):
        return _FIRST[vehicle - 1]
    parts = colorsys.hls_to_rgb(vehicle * _GOLDEN_TURN % 1, 0.27 + 0.07 * (vehicle % 3), 0.7)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)
