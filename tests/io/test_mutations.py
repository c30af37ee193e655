"""However a valid file is damaged, its reader gives a usable result or an InputError."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import test_fleet_files as fleet
import test_time_files as timed
from hypothesis import given, settings
from hypothesis import strategies as st
from test_matrix import CELLS, PLACES, STOPS, npy
from test_table import CLEAN, SEMICOLONS, workbook
from test_tsplib import LKH, SQUARE

import tspdb_rs as tspdb

STORED = Path(__file__).parent.parent / "stored"
INPUTS = STORED.parent / "inputs"
SCRAPS = (
    *',;\t\n" -.0[]:#\0²é',
    *("", "-1", "1e999", "nan", "null", "{}", "depot", "x", "type", "EOF", "true", "1,234"),
    *("24:00", "pm", "+1d", "2026-02-30 ", "9999-12-31 ", "min", "h", "inf", "1e99", "before "),
    *("9" * 25, "9" * 5000, "DIMENSION: 3\n", "DEPOT_SECTION\n", "sep=\n"),
)
INSTANCES = [
    CLEAN,
    SEMICOLONS,
    "id,lat,lon,type,amount\n1,52.5,13.4,depot,\n2,52.6,13.4,pickup,3\n",
    workbook(CLEAN),
    "TYPE: VRPSPD\nCAPACITY: 9\n" + SQUARE + LKH + "DEPOT_SECTION\n1\n-1\nEOF",
    SQUARE + "DEMAND_SECTION\n1 0\n2 2\n3 3\n4 2\nBACKHAUL_SECTION\n3 -1\n",
    "DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\n",
]
MATRICES = [
    ",Yard,A,B\nYard,0,5.5,\nA,,0,7\nB,4,,0\n",
    json.dumps({"code": "Ok", "durations": CELLS, "sources": PLACES}),
    npy(np.ones((3, 3))),
]
SAMPLES = [path.read_bytes() for path in sorted(INPUTS.iterdir())]
TOURS = [path.read_bytes() for path in sorted(STORED.iterdir())]


@st.composite
def mutated(draw, samples):
    sample = draw(st.sampled_from(samples))
    data = sample if isinstance(sample, bytes) else sample.encode()
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    for _ in range(rng.integers(1, 4)):
        pieces = re.split(rb"(\W)" if rng.random() < 0.7 else rb"(\n)", data)
        at, other = rng.integers(len(pieces), size=2)
        scrap = SCRAPS[rng.integers(len(SCRAPS))].encode()
        new = [scrap, scrap, pieces[at] + scrap, b"", pieces[other], rng.bytes(2), None][
            rng.integers(7)
        ]
        data = b"".join(pieces[:at] if new is None else [*pieces[:at], new, *pieces[at + 1 :]])
    return data


def assert_clean(use):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tspdb.InputWarning)
        try:
            solution = use()
        except tspdb.InputError as error:
            message = str(error)
        else:
            message = repr(solution)
            assert np.isfinite(solution.length)
    assert 0 < len(message) < 1500


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mutations")
    (folder / "stops").write_text(STOPS)
    return folder


many = settings(max_examples=5 * settings().max_examples)


@many
@given(data=mutated(INSTANCES))
def test_instances(folder, data):
    (folder / "a").write_bytes(data)
    assert_clean(lambda: tspdb.solve(tspdb.read(folder / "a")))


@many
@given(data=mutated(MATRICES))
def test_matrices(folder, data):
    (folder / "a").write_bytes(data)
    assert_clean(lambda: tspdb.solve(tspdb.read(folder / "stops", matrix=folder / "a")))


@many
@given(data=mutated(SAMPLES))
def test_samples_of_every_format(folder, data):
    (folder / "a").write_bytes(data)
    assert_clean(lambda: tspdb.solve(tspdb.read(folder / "a")))
    assert_clean(lambda: tspdb.solve(tspdb.read(INPUTS / "stops4.csv", matrix=folder / "a")))


@many
@given(data=mutated(TOURS))
def test_tours(folder, data):
    (folder / "a").write_bytes(data)
    instance = tspdb.Instance(
        np.eye(4, 2), [0] * 4, [0] * 4, names=["1+1", "x", "a b c", "2 stra e frac"]
    )
    assert_clean(lambda: tspdb.evaluate(instance, tspdb.read_tour(instance, folder / "a")))


@many
@given(
    stops=mutated([fleet.STOPS]),
    routes=mutated(TOURS),
    benchmark=mutated([fleet.VRP.format("VEHICLES : 2\n")]),
)
def test_fleets(folder, stops, routes, benchmark):
    for name, data in (("a", stops), ("b", routes), ("c", benchmark), ("d", fleet.STOPS.encode())):
        (folder / name).write_bytes(data)
    assert_clean(lambda: tspdb.solve(tspdb.read(folder / "a", **fleet.RULES)))
    assert_clean(lambda: tspdb.solve(tspdb.read(folder / "c")))
    instance = tspdb.read(folder / "d", **fleet.RULES)
    assert_clean(lambda: tspdb.evaluate(instance, tspdb.read_tour(instance, folder / "b")))


@many
@given(
    stops=mutated([timed.DAY, timed.DATED]),
    benchmark=mutated([timed.VRPTW]),
    options=mutated(["30km/h|5min|8h|08:00-18:00"]),
)
def test_times(folder, stops, benchmark, options):
    for name, data in (("a", stops), ("b", benchmark), ("c", timed.DAY.encode())):
        (folder / name).write_bytes(data)

    def written(name, **rules):
        solution = tspdb.solve(tspdb.read(folder / name, **rules))
        for kind in ("csv", "json", "html"):
            solution.write(folder / f"route.{kind}")
        return solution

    assert_clean(lambda: written("a", speed="1m/s"))
    assert_clean(lambda: written("b"))
    texts = options.decode("latin-1").split("|")
    rules = dict(zip(("speed", "service", "max_duration", "windows"), texts, strict=False))
    assert_clean(lambda: written("c", **rules))
