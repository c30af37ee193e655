"""An instance as each peer would model it, with both amounts at every stop.

PyVRP and VROOM also take several vehicles, an open end and the order "vrpb".

Building a model returns its `run(seconds)`, so that a peer's set-up stays outside its time.
"""

import math
from collections.abc import Callable, Iterable
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

import tspdb_rs as tspdb

Run = Callable[[float], list[int]]


def whole_distances(instance: tspdb.Instance) -> NDArray[np.int64]:
    """The peers need integers, so that unrounded coordinates are scaled to span 100,000."""
    if instance.matrix is not None:
        is_whole = (instance.matrix == np.round(instance.matrix)).all()
        return np.round(instance.matrix * (1 if is_whole else 1e5 / instance.matrix.max())).astype(
            np.int64
        )
    assert instance.coords is not None
    scale = 1e5 / np.ptp(instance.coords, axis=0).max() if instance.metric == "euclidean" else 1
    lengths = tspdb.steps.distance_matrix(instance.coords * scale)
    return (np.ceil(lengths) if instance.metric == "ceiling" else lengths + 0.5).astype(np.int64)


def _costs(instance: tspdb.Instance) -> NDArray[np.int64]:
    """Open routes drive home for free. A leg against the order is dear, as in PyVRP's reader."""
    cells = whole_distances(instance)
    if instance.end == "anywhere":
        cells[:, instance.depot] = 0
    if instance.order == "vrpb":
        is_late, is_depot = instance.backhaul > 0, np.arange(len(instance)) == instance.depot
        is_barred = (is_late[:, None] & ~is_late & ~is_depot) | (is_depot[:, None] & is_late)
        cells[is_barred] = 1000 * cells.max()
    return cells


def _capacity(instance: tspdb.Instance) -> int:
    assert not isinstance(instance.capacity, tuple)
    return int(instance.capacity)


def _vehicles(instance: tspdb.Instance) -> int:
    """Any number is half as many again as the totals need, since idle ones slow VROOM down."""
    needed = max(instance.delivery.sum(), instance.backhaul.sum()) / max(_capacity(instance), 1)
    return int(1.5 * needed + 3 if math.isinf(instance.vehicles) else instance.vehicles)


def _joined(routes: Iterable[Iterable[int]], instance: tspdb.Instance) -> list[int]:
    """Lists of customers as one tour."""
    rows = [row for route in routes for row in (instance.depot, *route)]
    return rows + [instance.depot] * (instance.end is None)


def _customers(instance: tspdb.Instance) -> list[tuple[int, int, int]]:
    amounts = enumerate(zip(instance.delivery.tolist(), instance.backhaul.tolist(), strict=True))
    return [(row, out, back) for row, (out, back) in amounts if row != instance.depot]


def pyvrp(instance: tspdb.Instance) -> Run:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    distances, customers = _costs(instance), _customers(instance)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in distances],
        [pyvrp.Client(row, delivery=[out], pickup=[back]) for row, out, back in customers],
        [pyvrp.Depot(instance.depot)],
        [pyvrp.VehicleType(_vehicles(instance), capacity=[_capacity(instance)])],
        [distances],
        [np.zeros_like(distances)],
    )

    def run(seconds: float) -> list[int]:
        routes = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best.routes()
        stops = ([customers[v.idx][0] for v in route if v.is_client()] for route in routes)
        return _joined(stops, instance)

    return run


def ortools(instance: tspdb.Instance) -> Run:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(instance), 1, instance.depot)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix(whole_distances(instance).tolist())
    )
    net = model.RegisterUnaryTransitVector((instance.backhaul - instance.delivery).tolist())
    model.AddDimension(net, 0, _capacity(instance), False, "load")
    model.GetDimensionOrDie("load").CumulVar(model.Start(0)).SetValue(int(instance.delivery.sum()))
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )

    def run(seconds: float) -> list[int]:
        options.time_limit.FromMilliseconds(round(1000 * seconds))
        found, visits = model.SolveWithParameters(options), [model.Start(0)]
        while found and not model.IsEnd(visits[-1]):
            visits.append(found.Value(model.NextVar(visits[-1])))
        return [manager.IndexToNode(visit) for visit in visits]

    return run


def vroom(instance: tspdb.Instance) -> Run:
    import vroom

    model, depot = vroom.Input(), instance.depot
    model.set_durations_matrix("car", _costs(instance).astype(np.uint32))
    end = depot if instance.end is None else None
    for number in range(1, _vehicles(instance) + 1):
        model.add_vehicle(
            vroom.Vehicle(number, start=depot, end=end, capacity=[_capacity(instance)])
        )
    for row, out, back in _customers(instance):
        model.add_job(
            vroom.Job(row, row, delivery=vroom.Amount([out]), pickup=vroom.Amount([back]))
        )

    def run(seconds: float) -> list[int]:
        found = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds))
        jobs = found.routes[found.routes["type"] == "job"].groupby("vehicle_id")["location_index"]
        return _joined((map(int, rows) for _, rows in jobs), instance)

    return run


#: Each solver, and the most customers with which it finishes a first tour in about its time.
PEERS: dict[str, tuple[Callable[[tspdb.Instance], Run], float]] = {
    "PyVRP": (pyvrp, 5000),
    "OR-Tools": (ortools, 5000),
    "VROOM": (vroom, 500),
}
