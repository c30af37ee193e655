"""Makes an `Instance` that means what a request means to VROOM.

It has a row for each distinct start or end, and then one for each task. Every task may be left out.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._core import MAX_BREAKS
from ..._messages import vroom as words
from ..._model.arrays import Floats
from ..._model.breaks import Break
from ..._model.particulars import Particulars, Tables
from ..._model.parts import Parts
from ..._model.vehicle import Vehicle
from ..faults import fault
from .request import ALWAYS, HOUR, LARGEST, TICKS, Location, Request, RequestedVehicle, Task, Window
from .travel import Travel
from .values import check_supported


class Layout(NamedTuple):
    """Where a request's vehicles and tasks are in its instance."""

    #: These are the vehicles that may serve any task.
    vehicles: list[RequestedVehicle]
    #: The first location at each place where one of those starts or ends.
    terminals: dict[int, Location]
    tasks: list[Task]
    #: Whether a length is a distance. It is a duration unless some vehicle needs distances.
    is_by_distance: bool

    @classmethod
    def of(cls, request: Request) -> "Layout":
        vehicles = [each for each in request.vehicles if each.max_tasks != 0]
        terminals: dict[int, Location] = {}
        for end in (end for each in vehicles for end in (each.start, each.end) if end):
            terminals.setdefault(end.place, end)
        is_by_distance = any(
            each.costs.per_km or each.max_distance is not None for each in vehicles
        )
        return cls(vehicles, terminals, request.tasks, is_by_distance)

    @property
    def locations(self) -> list[Location]:
        """The location of each row."""
        return [*self.terminals.values(), *(task.location for task in self.tasks)]

    def row_of(self, task: Task) -> int:
        return len(self.terminals) + task.number

    def task_at(self, row: int) -> Task | None:
        return self.tasks[row - len(self.terminals)] if row >= len(self.terminals) else None


def check_solvable(request: Request) -> None:
    """Refuses what only plan mode takes."""
    for vehicle in request.vehicles:
        where, (time, end_of_day) = f"{vehicle.where}.breaks", vehicle.window
        check_supported(where, len(vehicle.breaks), "breaks", MAX_BREAKS)
        for rest in vehicle.breaks:
            starts = (max(opens, time) for opens, closes in rest.windows if time <= closes)
            if (time := next(starts, LARGEST + 1) + rest.service) > end_of_day:
                raise fault(where, words.request_breaks_inconsistent())
        if vehicle.max_distance is not None and request.matrices[vehicle.profile].costs is not None:
            raise fault(vehicle.where, words.request_costs_beside_max_distance())


def parts_of(layout: Layout, travel: Mapping[str, Travel], origin: int = 0) -> Parts:
    """The parts of the instance, whose times count from the request's time `origin`."""
    tasks, first_task = layout.tasks, len(layout.terminals)
    amounts = np.zeros((2, first_task + len(tasks), max(len(tasks[0].delivery), 1)), np.int64)
    if tasks[0].delivery:
        amounts[:, first_task:] = [task.delivery for task in tasks], [task.pickup for task in tasks]
    service, crews, crew_of = _crews(layout)
    matrix, profiles, profile_of = _profiles(layout, travel)
    common = _common_window(layout)
    windows = [[common or ALWAYS]] * first_task + [task.windows for task in tasks]
    is_timed = common != ALWAYS or any(each != [ALWAYS] for each in windows)
    row_of_place = {place: row for row, place in enumerate(layout.terminals)}
    vehicles = [
        Vehicle(
            start=row_of_place[each.start.place] if each.start else "anywhere",
            end=row_of_place[each.end.place] if each.end else "anywhere",
            shift=_shifted(each.window, origin) if common is None else None,
            breaks=_breaks(each, origin),
            **_limits(each),
            **_costs(each, travel[each.profile], layout.is_by_distance),
        )
        for each in layout.vehicles
    ]
    pickups = [layout.row_of(task) for task in tasks if task.kind == "pickup"]
    rules = {
        "vehicles": vehicles,
        "windows": [[_shifted(one, origin) for one in each] for each in windows]
        if is_timed
        else None,
        "service": service,
        "needs": [()] * first_task + [task.skills for task in tasks],
        "priority": [0] * first_task + [task.priority for task in tasks],
        "shipments": [(row, row + 1) for row in pickups],
    }
    addresses = [location.place for location in layout.locations]
    return Parts(
        "matrix",
        amounts[0],
        amounts[1],
        matrix=matrix,
        capacity=[math.inf] * amounts.shape[2],
        rules=rules,
        particulars=Particulars(profiles, crews, profile_of, crew_of, addresses),
    )


def _common_window(layout: Layout) -> Window | None:
    """The vehicles' one time window, if their starts and ends can carry it in place of a shift.

    Like vehicles then get the quicker of the two searches.
    """
    windows = {each.window for each in layout.vehicles}
    if len(windows) > 1 or any(each.breaks for each in layout.vehicles):
        return None
    has_both_ends = all(each.start and each.end for each in layout.vehicles)
    is_untimed = windows == {ALWAYS} and all(task.windows == [ALWAYS] for task in layout.tasks)
    return windows.pop() if has_both_ends or is_untimed else None


def _shifted(window: Window, origin: int) -> tuple[float, float]:
    """A window from the `origin` on. The request's time 0 is too long before another to matter."""
    opens, closes = window
    return (
        -math.inf if origin and not opens else opens - origin,
        math.inf if window == ALWAYS else closes - origin,
    )


def _breaks(vehicle: RequestedVehicle, origin: int) -> list[Break]:
    return [
        Break(
            rest.service,
            [(each[0] - origin, _shifted(each, origin)[1]) for each in rest.windows],
            always=True,
            max_load=rest.max_load or None,
        )
        for rest in vehicle.breaks
    ]


def _limits(vehicle: RequestedVehicle) -> dict[str, Any]:
    return {
        "capacity": vehicle.capacity or None,
        "skills": vehicle.skills,
        "speed_factor": TICKS / vehicle.pace,
        "max_stops": vehicle.max_tasks,
        "max_driving": vehicle.max_travel_time,
        "max_distance": vehicle.max_distance,
    }


def _costs(vehicle: RequestedVehicle, travel: Travel, is_by_distance: bool) -> dict[str, Any]:
    """A vehicle gets no rates if it costs its length. VROOM pays a break as it pays a task."""
    fixed, per_hour, per_task_hour, per_km = vehicle.costs
    fixed_cost = fixed + per_task_hour * sum(rest.service for rest in vehicle.breaks) / HOUR
    if travel.costs is not None:
        rates, is_length = {"distance_cost": 1.0}, True
    else:
        rates = {"driving_cost": per_hour / HOUR, "distance_cost": per_km / 1000}
        is_length = not is_by_distance and (per_hour, vehicle.pace) == (HOUR, TICKS)
    if is_length and not per_task_hour:
        return {"fixed_cost": fixed_cost}
    return {"fixed_cost": fixed_cost, "service_cost": per_task_hour / HOUR, **rates}


def _profiles(
    layout: Layout, travel: Mapping[str, Travel]
) -> tuple[Floats, list[Tables], list[int]]:
    """The lengths of the first profile, the tables of all, and each vehicle's profile."""
    names = list(dict.fromkeys(each.profile for each in layout.vehicles))
    places = [location.place for location in layout.locations]
    rows, profiles = np.ix_(places, places), []
    for durations, distances, costs, _ in (travel[name] for name in names):
        lengths = distances if costs is None and layout.is_by_distance else costs
        if lengths is None:
            profiles.append(Tables(durations[rows]))
        else:
            profiles.append(Tables(lengths[rows], None, durations[rows]))
    matrix, profiles[0] = profiles[0].lengths, profiles[0]._replace(lengths=None)
    assert matrix is not None
    return matrix, profiles, [names.index(each.profile) for each in layout.vehicles]


def _crews(layout: Layout) -> tuple[Floats, list[Floats], list[int]]:
    """The least service at each row, what each crew spends beside it, and each vehicle's crew.

    The types of vehicle that no task names have one crew.
    """
    named = {
        name for task in layout.tasks for name in (*task.setup_per_type, *task.service_per_type)
    }
    types = [each.type if each.type in named else "" for each in layout.vehicles]
    position_of = {name: position for position, name in enumerate(dict.fromkeys(types))}
    times = np.zeros((len(position_of), len(layout.terminals) + len(layout.tasks), 2))
    times[:, len(layout.terminals) :] = [(task.setup, task.service) for task in layout.tasks]
    for task in layout.tasks:
        for column, per_type in enumerate((task.setup_per_type, task.service_per_type)):
            for name in per_type.keys() & position_of.keys():
                times[position_of[name], layout.row_of(task), column] = per_type[name]
    service = times[:, :, 1].min(axis=0)
    times[:, :, 1] -= service
    return service, list(times), [position_of[name] for name in types]
