"""Checks a request's JSON as VROOM does, and makes a `Request` of it.

VROOM passes over keys that it does not know. Here they draw one warning.
"""

import math
from collections.abc import Mapping
from typing import Any

from ..._messages import vroom as words
from ..faults import fault, warn
from . import values
from .limits import Limits
from .request import (
    ALWAYS,
    HOUR,
    LARGEST,
    TICKS,
    Amount,
    Costs,
    Location,
    Request,
    RequestedVehicle,
    Rest,
    Step,
    Task,
    TaskKind,
)
from .tables import read_matrices
from .values import Entry

_MAX_PRIORITY = 100
#: The core takes no more load dimensions than these.
_MAX_AMOUNTS = 16
_SPEED_FACTORS = (0.001, 5)
_STEP_KINDS = ("start", "job", "pickup", "delivery", "break", "end")


def read_request(document: object, limits: Limits) -> Request:
    entries: list[Entry] = []
    root = Entry("", document, entries)
    root.require("vehicles")
    task_count = len(root.listing("jobs")) + 2 * len(root.listing("shipments"))
    limits.check(len(root.listing("vehicles")), task_count)
    if not (listed := root.entries("vehicles")):
        raise fault("vehicles", words.request_value_empty())
    reader = _Reader(len(listed[0].listing("capacity")))
    values.check_supported(listed[0].at("capacity"), reader.amounts, "amounts", _MAX_AMOUNTS)
    for job in root.entries("jobs"):
        reader.add_job(job)
    for shipment in root.entries("shipments"):
        reader.add_shipment(shipment)
    vehicles = list(map(reader.vehicle, listed))
    if not reader.tasks:
        raise fault("the request", words.request_without_tasks())
    profiles, places = list(dict.fromkeys(each.profile for each in vehicles)), reader.places()
    terminals = {end.place for each in vehicles for end in (each.start, each.end) if end}
    limits.check(len(vehicles), task_count + len(terminals), len(profiles))
    matrices = read_matrices(root, profiles, places)
    options = {} if root.get("options") is None else _options(root.entry("options"))
    for vehicle in (each for each in vehicles if matrices[each.profile].costs is not None):
        if vehicle.costs.per_hour != HOUR:
            raise fault(f"{vehicle.where}.costs", words.request_costs_beside_per_hour())
        if vehicle.costs.per_km:
            warn(f"{vehicle.where}.costs", words.request_per_km_beside_costs())
    if unread := dict.fromkeys(key for entry in entries for key in entry.unread()):
        warn("the request", words.request_keys_unused(tuple(unread)))
    return Request(vehicles, list(reader.tasks.values()), places, matrices, options)


def _options(given: Entry) -> dict[str, Any]:
    """The options as vroom-express takes them, under the names of VROOM's long flags."""
    options: dict[str, Any] = {}
    for key, keyword in (("g", "geometry"), ("c", "choose_eta")):
        if key in given:
            flag = given.get(key)
            if not isinstance(flag, int | str) or flag not in (True, False, "true", "false"):
                raise values.unusable(given.at(key), "true or false", flag)
            options[keyword] = flag in (True, "true")
    if "t" in given:
        options["threads"] = max(given.whole("t"), 1)
    if "x" in given:
        options["explore"] = given.whole("x")
    if "l" in given:
        options["limit"] = values.seconds(given.at("l"), given.get("l"))
    return options


class _Reader:
    """Reads the tasks and then the vehicles, and keeps what they must agree on."""

    def __init__(self, amounts: int) -> None:
        #: The length of every amount.
        self.amounts = amounts
        self.tasks: dict[tuple[str, int], Task] = {}
        #: The first location at each index, or without indexes at each pair of coordinates.
        self._places: dict[object, Location] = {}
        self._planned: set[Task] = set()

    def places(self) -> list[Location]:
        return list(self._places.values())

    def add_job(self, job: Entry) -> None:
        is_old = "amount" in job and "delivery" not in job and "pickup" not in job
        delivery = self._amount(job, "amount" if is_old else "delivery")
        self._add_task("job", job, job, delivery, self._amount(job, "pickup"))

    def add_shipment(self, shipment: Entry) -> None:
        shipment.require("pickup")
        shipment.require("delivery")
        amount, none = self._amount(shipment, "amount"), (0,) * self.amounts
        self._add_task("pickup", shipment.entry("pickup"), shipment, none, amount)
        self._add_task("delivery", shipment.entry("delivery"), shipment, amount, none)

    def _add_task(
        self, kind: TaskKind, task: Entry, owner: Entry, delivery: Amount, pickup: Amount
    ) -> None:
        """`owner` has the skills and the priority. It is the job itself, or the shipment."""
        number = task.id()
        if (kind, number) in self.tasks:
            raise fault(task.where, words.request_id_repeated(kind, number))
        task.require("location", "location_index")
        self.tasks[kind, number] = Task(
            kind=kind,
            id=number,
            number=len(self.tasks),
            description=task.text("description"),
            location=self._location(task, "location"),
            setup=task.whole("setup"),
            service=task.whole("service"),
            setup_per_type=_per_type(task, "setup_per_type"),
            service_per_type=_per_type(task, "service_per_type"),
            windows=task.windows(),
            delivery=delivery,
            pickup=pickup,
            skills=frozenset(owner.wholes("skills")),
            priority=owner.whole("priority", most=_MAX_PRIORITY),
        )

    def vehicle(self, vehicle: Entry) -> RequestedVehicle:
        vehicle.require("start", "start_index", "end", "end_index")
        if self.amounts:
            vehicle.require("capacity")
        start, end = (
            self._location(vehicle, key) if key in vehicle or f"{key}_index" in vehicle else None
            for key in ("start", "end")
        )
        window = values.window(vehicle.at("time_window"), vehicle.get("time_window", ALWAYS))
        breaks, costs = self._breaks(vehicle), vehicle.entry("costs")
        return RequestedVehicle(
            id=vehicle.id(),
            where=vehicle.where,
            description=vehicle.text("description"),
            profile=vehicle.text("profile") or "car",
            type=vehicle.text("type"),
            start=start,
            end=end,
            capacity=self._amount(vehicle, "capacity"),
            skills=frozenset(vehicle.wholes("skills")),
            window=window,
            breaks=sorted(breaks.values(), key=lambda rest: rest.windows[0]),
            costs=Costs(*(costs.whole(key, usual) for key, usual in Costs()._asdict().items())),
            pace=_pace(vehicle),
            max_tasks=vehicle.optional_whole("max_tasks"),
            max_travel_time=vehicle.optional_whole("max_travel_time"),
            max_distance=vehicle.optional_whole("max_distance"),
            steps=self._steps(vehicle.entries("steps"), breaks),
        )

    def _amount(self, entry: Entry, key: str) -> Amount:
        if key not in entry:
            return (0,) * self.amounts
        if (size := len(entry.listing(key))) != self.amounts:
            raise fault(entry.at(key), words.request_amounts_differ(size, self.amounts))
        return entry.wholes(key)

    def _location(self, entry: Entry, key: str) -> Location:
        """The location under a key and its index, of which the entry has at least one."""
        index, lonlat, where = entry.optional_whole(f"{key}_index"), None, entry.at(key)
        if key in entry:
            lon, lat = (values.number(where, each) for each in values.pair(where, entry.get(key)))
            lonlat = lon, lat
        first = next(iter(self._places.values()), None)
        if first and (first.matrix_index is None) != (index is None):
            raise fault(where, words.request_indexes_mixed())
        location = Location(len(self._places), index, lonlat, where)
        known = self._places.setdefault(lonlat if index is None else index, location)
        return location._replace(place=known.place)

    def _breaks(self, vehicle: Entry) -> dict[int, Rest]:
        breaks = {}
        for rest in vehicle.entries("breaks"):
            if (number := rest.id()) in breaks:
                raise fault(rest.where, words.request_id_repeated("break", number))
            max_load = self._amount(rest, "max_load") if "max_load" in rest else None
            breaks[number] = Rest(
                number, rest.text("description"), rest.whole("service"), rest.windows(), max_load
            )
        return breaks

    def _steps(self, listed: list[Entry], breaks: Mapping[int, Rest]) -> list[Step]:
        """A vehicle's steps, with a start and an end even if it lists none."""
        ends, steps = {"start": Step(None), "end": Step(None)}, []
        for position, step in enumerate(listed):
            if (kind := step.text("type")) not in _STEP_KINDS:
                raise values.unusable(step.at("type"), f"one of {', '.join(_STEP_KINDS)}", kind)
            earliest = max(step.whole("service_after"), step.whole("service_at"))
            latest = min(step.whole("service_before", LARGEST), step.whole("service_at", LARGEST))
            if kind not in ends:
                steps.append(Step(self._activity(step, kind, breaks), (earliest, latest)))
            elif position == (0 if kind == "start" else len(listed) - 1):
                ends[kind] = Step(None, (earliest, latest))
            else:
                raise fault(step.where, words.request_step_misplaced(kind))
        return [ends["start"], *steps, ends["end"]] if listed else []

    def _activity(self, step: Entry, kind: str, breaks: Mapping[int, Rest]) -> Task | Rest:
        number = step.id()
        activity = breaks.get(number) if kind == "break" else self.tasks.get((kind, number))
        if activity is None:
            raise fault(step.where, words.request_id_unknown(kind, number))
        if isinstance(activity, Task):
            if activity in self._planned:
                raise fault(step.where, words.request_id_repeated(kind, number))
            self._planned.add(activity)
        return activity


def _per_type(task: Entry, key: str) -> dict[str, int]:
    if key not in task:
        return {}
    times = task.entry(key)
    if "" in times:
        raise fault(times.where, words.request_type_empty())
    return {name: times.whole(name) for name in times.names()}


def _pace(vehicle: Entry) -> int:
    """VROOM rounds the inverse of the speed factor to two decimals."""
    where, (least, most) = vehicle.at("speed_factor"), _SPEED_FACTORS
    factor = values.number(where, vehicle.get("speed_factor", 1))
    if not least <= factor <= most:
        raise values.unusable(where, f"a number from {least} to {most}", factor)
    return math.floor(1 / factor * TICKS + 0.5)
