"""Every metric of an `Instance`, one pair of rows at a time."""

import math
from collections.abc import Callable, Sequence

from .._model.instance import Instance

Point = Sequence[float]


def squared(a: Point, b: Point) -> float:
    total = 0.0
    for p, q in zip(a, b, strict=True):
        total += (p - q) * (p - q)
    return total


def _angle(a: Point, b: Point) -> float:
    return 2 * math.asin(min(0.5 * math.sqrt(squared(a, b)), 1.0))


def _sides(a: Point, b: Point) -> list[float]:
    return [abs(p - q) for p, q in zip(a, b, strict=True)]


def _unit_vector(lat: float, lon: float) -> Point:
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _tsplib_radians(angle: float) -> float:
    minutes, degrees = math.modf(angle)
    return 3.141592 * (degrees + 5.0 * minutes / 3.0) / 180.0


_RULES: dict[str, Callable[[Point, Point], float]] = {
    "euclidean": lambda a, b: math.sqrt(squared(a, b)),
    "rounded": lambda a, b: math.floor(math.sqrt(squared(a, b)) + 0.5),
    "ceiling": lambda a, b: math.ceil(math.sqrt(squared(a, b))),
    "floor": lambda a, b: math.floor(math.sqrt(squared(a, b))),
    "dimacs": lambda a, b: math.floor(math.sqrt(100 * squared(a, b))) / 10,
    "att": lambda a, b: math.ceil(math.sqrt(squared(a, b) / 10)),
    "manhattan": lambda a, b: math.floor(sum(_sides(a, b)) + 0.5),
    "maximum": lambda a, b: math.floor(max(_sides(a, b)) + 0.5),
    "great_circle": lambda a, b: 6_371_008.8 * _angle(a, b),
    "geo": lambda a, b: math.floor(6378.388 * _angle(a, b) + 1),
}
_RADIANS: dict[str, Callable[[float], float]] = {
    "great_circle": math.radians,
    "geo": _tsplib_radians,
}


class Metric:
    def __init__(self, instance: Instance) -> None:
        self.name, matrix = instance.metric, instance.matrix
        self.cells: list[list[float]] = [] if matrix is None else matrix.tolist()
        self.symmetric = self.cells == [list(column) for column in zip(*self.cells, strict=True)]
        longest = max((c for row in self.cells for c in row if c < math.inf), default=math.inf)
        self.missing = 2 * longest * len(instance) or 1.0
        self.points: list[Point] = [] if instance.coords is None else instance.coords.tolist()
        if radians := _RADIANS.get(self.name):
            self.points = [_unit_vector(radians(lat), radians(lon)) for lat, lon in self.points]

    def distance(self, i: int, j: int) -> float:
        if self.cells:
            return self.cells[i][j]
        return 0.0 if i == j else float(_RULES[self.name](self.points[i], self.points[j]))

    def cost(self, i: int, j: int) -> float:
        """The distance, with a missing link dearer than any tour without one."""
        return min(self.distance(i, j), self.missing)

    def either_way(self, i: int, j: int) -> float:
        return min(self.cost(i, j), self.cost(j, i))

    def tree_key(self, i: int, j: int) -> float:
        """What orders edges: the squared straight line wherever the distance rises with it."""
        if self.name in ("matrix", "manhattan", "maximum"):
            return self.either_way(i, j)
        return squared(self.points[i], self.points[j])
