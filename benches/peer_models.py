"""An instance as each peer would model it: one vehicle, both amounts at every stop.

Building a model returns its `run(seconds)`, so that a peer's set-up stays outside its time.
"""

from collections.abc import Callable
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


def _customers(instance: tspdb.Instance) -> list[tuple[int, int, int]]:
    amounts = enumerate(zip(instance.delivery.tolist(), instance.backhaul.tolist(), strict=True))
    return [(row, out, back) for row, (out, back) in amounts if row != instance.depot]


def pyvrp(instance: tspdb.Instance) -> Run:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    distances, customers = whole_distances(instance), _customers(instance)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in distances],
        [pyvrp.Client(row, delivery=[out], pickup=[back]) for row, out, back in customers],
        [pyvrp.Depot(instance.depot)],
        [pyvrp.VehicleType(1, capacity=[int(instance.capacity)])],
        [distances],
        [np.zeros_like(distances)],
    )

    def run(seconds: float) -> list[int]:
        route = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best.routes()[0]
        stops = (customers[visit.idx][0] for visit in route if visit.is_client())
        return [instance.depot, *stops, instance.depot]

    return run


def ortools(instance: tspdb.Instance) -> Run:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(instance), 1, instance.depot)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix(whole_distances(instance).tolist())
    )
    net = model.RegisterUnaryTransitVector((instance.backhaul - instance.delivery).tolist())
    model.AddDimension(net, 0, int(instance.capacity), False, "load")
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
    model.set_durations_matrix("car", whole_distances(instance).astype(np.uint32))
    model.add_vehicle(vroom.Vehicle(1, start=depot, end=depot, capacity=[int(instance.capacity)]))
    for row, out, back in _customers(instance):
        model.add_job(
            vroom.Job(row, row, delivery=vroom.Amount([out]), pickup=vroom.Amount([back]))
        )

    def run(seconds: float) -> list[int]:
        found = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds))
        return [int(row) for row in found.routes["location_index"]]

    return run


#: Each solver, and the most customers with which it finishes a first tour in about its time.
PEERS: dict[str, tuple[Callable[[tspdb.Instance], Run], float]] = {
    "PyVRP": (pyvrp, 5000),
    "OR-Tools": (ortools, 5000),
    "VROOM": (vroom, 500),
}
