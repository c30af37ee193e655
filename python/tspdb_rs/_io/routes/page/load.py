"""The page's charts of a route's load."""

import math
from html import escape

import numpy as np

from ...._model.arrays import Floats
from ...._model.instance import Instance
from ...text import writable
from ..itinerary import Visit, units_of
from ..words import number_in_words


def fullness(visits: list[Visit], instance: Instance) -> Floats:
    """By visit and hold: the share of the capacity, or without one of the peak."""
    loads, limits = (
        np.array([v.load for v in visits], np.float64),
        np.array(instance._limits, float),
    )
    tops = np.where(np.isfinite(limits), limits, loads.max(axis=0))
    return np.asarray(loads / np.where(tops > 0, tops, 1))


def load_charts(visits: list[Visit], instance: Instance) -> str:
    """For each hold that carries anything: a step per leg, under the capacity."""
    charts, legs = [], len(visits) - 1
    holds = zip(fullness(visits, instance).T, instance._limits, units_of(instance), strict=True)
    for hold, (shares, limit, unit) in enumerate(holds):
        if not (peak := max(visit.load[hold] for visit in visits)):
            continue
        most, full = (escape(writable(number_in_words(own, unit))) for own in (peak, limit))
        steps = "".join(f"V{100 - 100 * share:.1f}h1" for share in shares[:-1])
        if shares[-1] != shares[-2]:
            # An open route serves its last stop after its last leg.
            steps += f"V{100 - 100 * shares[-1]:.1f}"
        capacity = line = ""
        if math.isfinite(limit):
            capacity, line = (
                f"<span>Capacity {full}</span>",
                f'<path class="capacity" d="M0 0H{legs}"/>',
            )
        charts.append(
            f"<figure><figcaption><span>On board, at most {most}</span>{capacity}</figcaption>\n"
            f'<svg viewBox="0 0 {legs} 100" role="img" aria-label="The load from stop to stop" '
            f'preserveAspectRatio="none"><path class="load" d="M0 100{steps}V100"/>{line}'
            '<path class="cursor"/></svg><div><span>Start</span><span>End</span></div></figure>\n'
        )
    return "".join(charts)
