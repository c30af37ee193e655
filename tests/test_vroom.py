"""Requests in VROOM's form: their meaning, their faults, the command, and their outputs."""

import copy
import itertools
import json
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest

import tspdb_rs as tspdb
from tspdb_rs._io.faults import warn
from tspdb_rs._io.vroom import answering, timing
from tspdb_rs._io.vroom.reply import polyline
from tspdb_rs._io.vroom.search import search
from tspdb_rs._messages.vroom import request_per_km_beside_costs
from tspdb_rs.vroom import solve
from vroom_requests import as_plan, random_request

#: The places 0 to 3 lie on a line, 100 seconds apart.
LINE = [[100 * abs(a - b) for b in range(4)] for a in range(4)]


def request(vehicle=(), jobs=({}, {}), **others):
    """A request with one vehicle at place 0, and with its jobs at the places from 1."""
    return copy.deepcopy(
        {
            "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, **dict(vehicle)}],
            "jobs": [{"id": k, "location_index": k, **job} for k, job in enumerate(jobs, 1)],
            "matrices": {"car": {"durations": LINE}},
            **others,
        }
    )


def column(reply, key, route=0):
    return [step.get(key) for step in reply["routes"][route]["steps"]]


def test_a_whole_reply():
    job = {"delivery": [2], "setup": 5, "service": 10, "time_windows": [[500, 600]], "priority": 3}
    reply = solve(request({"capacity": [4]}, [job, {"pickup": [9], "description": "Mill"}]))
    assert set(reply["summary"].pop("computing_times")) == {"loading", "solving", "routing"}
    totals = {"cost": 200, "delivery": [2], "amount": [2], "pickup": [0], "setup": 5, "service": 10}
    totals |= {"duration": 200, "waiting_time": 0, "priority": 3, "violations": []}
    idle = {"location_index": 0, "setup": 0, "service": 0, "waiting_time": 0, "violations": []}
    served = idle | {"location_index": 1, "setup": 5, "service": 10, "id": 1, "job": 1}
    steps = [
        {"type": "start", **idle, "load": [2], "arrival": 400, "duration": 0},
        {"type": "job", **served, "load": [0], "arrival": 500, "duration": 100},
        {"type": "end", **idle, "load": [0], "arrival": 615, "duration": 200},
    ]
    assert reply == {
        "code": 0,
        "summary": {**totals, "routes": 1, "unassigned": 1, "gap": 0},
        "unassigned": [{"id": 2, "location_index": 2, "type": "job", "description": "Mill"}],
        "routes": [{"vehicle": 7, **totals, "steps": steps}],
    }


def test_each_type_of_vehicle_has_its_own_times():
    given = request({"type": "slow", "costs": {"per_task_hour": 3600}})
    given["vehicles"].append(given["vehicles"][0] | {"id": 8, "type": "quick"})
    for job in given["jobs"]:
        job |= {"service": 500, "service_per_type": {"quick": 20}, "setup_per_type": {"quick": 1}}
    (route,) = solve(given)["routes"]
    assert (route["vehicle"], route["cost"], route["setup"], route["service"]) == (8, 442, 2, 40)


def test_a_matrix_of_costs_decides_the_order_and_each_profile_has_its_own():
    costs = [[0, 1, 50, 0], [50, 0, 1, 0], [1, 50, 0, 0], [0] * 4]
    given = request({"profile": "bike"})
    given["vehicles"].insert(0, {"id": 1, "start_index": 0})
    for table, order in ((costs, [1, 2]), (np.transpose(costs), [2, 1])):
        given["matrices"]["bike"] = {"durations": LINE, "costs": table}
        reply = solve(given)
        assert (reply["summary"]["cost"], column(reply, "id")[1:-1]) == (3, order)


@pytest.mark.parametrize(("lacking", "places"), [("start", [2, 2, 1, 0]), ("end", [0, 1, 2, 2])])
def test_a_lacking_start_or_end_is_at_the_nearest_task(lacking, places):
    given = request()
    del given["vehicles"][0][f"{lacking}_index"]
    reply = solve(given)
    assert (reply["summary"]["cost"], column(reply, "location_index")) == (200, places)


def test_the_old_keys():
    given = request({"capacity": [3]}, [{"amount": [2]}, {"amount": [2]}], matrix=LINE)
    del given["matrices"]
    assert column(solve(given), "load") == [[2], [0], [0]]


@pytest.mark.parametrize(
    ("window", "kinds"), [([0, 0], ["break", "job"]), ([5000, 5000], ["job", "break"])]
)
def test_a_break_may_come_before_the_first_job_or_after_the_last(window, kinds):
    breaks = [{"id": 1, "service": 600, "time_windows": [window]}]
    reply = solve(request({"breaks": breaks}, [{"time_windows": [[700, 800]]}]))
    assert column(reply, "type") == ["start", *kinds, "end"]


def test_vans_replace_a_lorry_where_only_a_tight_fit_pays():
    rng, place = np.random.default_rng(0), {"start_index": 0, "end_index": 0}
    points = 600 * rng.random((91, 2))
    table = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
    lorry = {"capacity": [70], "costs": {"fixed": 9000}, "speed_factor": 0.8}
    van = {"capacity": [30], "costs": {"fixed": 4000}}
    given = {
        "vehicles": [{"id": k, **place, **each} for k, each in enumerate([lorry] * 2 + [van] * 3)],
        "jobs": [
            {"id": k, "location_index": k, "delivery": [1], "time_windows": [[0, 9000 + k]]}
            for k in range(1, 91)
        ],
        "matrices": {"car": {"durations": table}},
    }
    for seed in range(3):
        routes = solve(given, seed=seed, explore=1)["routes"]
        assert [route["vehicle"] for route in routes] == [2, 3, 4]


def test_steps_are_a_start_for_the_search():
    given = random_request(3, 60)
    good = solve(given)
    again = solve(as_plan(given, good), iterations=0)["summary"]
    assert (again["priority"], -again["cost"]) >= (
        good["summary"]["priority"],
        -good["summary"]["cost"] - 5,
    )
    assert again["cost"] != solve(given, iterations=0)["summary"]["cost"]


def test_a_requests_options_count_unless_a_keyword_is_given():
    steps = [{"type": "job", "id": 2, "service_at": 1000}]
    given = request({"steps": steps}, options={"c": True, "t": 1, "x": 9, "l": 5})
    assert column(solve(given), "arrival") == [800, 1000, 1200]
    assert solve(given, choose_eta=False)["unassigned"] == []


def test_keys_without_effect_are_named():
    reply = solve(request({"colour": "red"}, [{"time_window": [0, 1]}] * 2, note="x"))
    assert reply["warnings"] == [
        "the request: these keys have no effect, here as in VROOM: "
        '"note", "vehicles[].colour", "jobs[].time_window"'
    ]


def test_a_search_that_is_stopped_says_so():
    reply = solve(random_request(1, 80), time_limit=500, callback=lambda *_: True)
    assert "stopped early" in reply["warnings"][0]


def test_plan_mode_that_is_stopped_has_no_plan():
    reply = solve(request({"steps": STEPS}), choose_eta=True, callback=lambda *_: True)
    assert (reply["code"], "was stopped" in reply["error"]) == (1, True)


@pytest.mark.parametrize(
    "keywords", [{"choose_eta": "no"}, {"geometry": 1}, {"limit": np.ones(2)}, {"explore": -1}]
)
def test_an_unusable_keyword_is_refused(keywords):
    assert next(iter(keywords)) in solve(request(), **keywords)["error"]


def test_the_last_second_that_vroom_can_count():
    last = 2**32 - 1
    assert solve(request({"time_window": [last - 5, last]}))["routes"] == []
    reply = solve(request(jobs=[{"time_windows": [[last, last]]}], options=None))
    assert column(reply, "arrival") == [last - 100, last, last + 100]


def test_a_file_with_unix_times_lets_a_vehicle_leave_days_before(run, file):
    far = {"car": {"durations": [[0, 200_000], [9, 0]]}}
    given = request(jobs=[{"time_windows": [[0, 1_800_000_900]]}], matrices=far)
    code, out, _ = run("solve", file(json.dumps(given), "request.json"), "--json")
    assert (code, json.loads(out)["length"]) == (0, 200_009)


STEPS = [{"type": "job", "id": 1}, {"type": "job", "id": 2}]
WITH_COSTS = {"car": {"durations": LINE, "distances": LINE, "costs": LINE}}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("{", "the request, line 1: "),
        (b"\xff", "no UTF-8"),
        ("[" * 101, "100"),
        ([], "the request: this must be an object, not a list"),
        (request(jobs=[]), "no jobs and no shipments"),
        (request(jobs=[{"service": 1.0}]), "jobs[0].service: this must be a whole number"),
        (
            request(jobs=[{"location": [1, float("nan")]}]),
            "jobs[0].location: this must be a number",
        ),
        (request(jobs=[{}, {"id": 1}]), "jobs[1]: the job id 1 is there twice"),
        (request(jobs=[{"delivery": [1]}]), "jobs[0].delivery: this has 1 number, but"),
        (request(jobs=[{"time_windows": [[0, 5], [5, 9]]}]), "both contain the time 5"),
        (request(jobs=[{"location_index": 4}]), "the index 4, but this has only 4 rows"),
        (request(matrices={"car": {"durations": [[0, True], [0, 0]]}}), "durations[0][1]: this"),
        (request({"profile": "bike"}), 'the profile "bike" needs travel times'),
        (request({"costs": {"per_km": 1}}), "needs distances"),
        (request({"max_distance": 1}), "needs distances for max_distance"),
        (request({"max_distance": 1}, matrices=WITH_COSTS), "max_distance is not supported"),
        (request({"breaks": [{"id": k} for k in range(9)]}), "9 breaks are not supported"),
        (request({"capacity": [1] * 17}), "17 amounts are not supported"),
        (request({"steps": STEPS, "max_tasks": 1}), "vehicles[0].steps: the search cannot start"),
        (request({"steps": STEPS, "max_tasks": 0}), "its max_tasks is 0"),
        (request({"steps": STEPS * 2}), "steps[2]: the job id 1 is there twice"),
        (request(options={"g": True}), "there are no roads for it"),
        (request(options={"l": "1"}), "options.l: this must be a number"),
        (
            request({"steps": [STEPS[1] | {"service_before": 199}]}, options={"c": True}),
            "no schedule keeps the times",
        ),
    ],
)
def test_what_is_refused_has_code_2_and_names_its_cause(given, words):
    reply = solve(given)
    assert (set(reply), reply["code"]) == ({"code", "error"}, 2)
    assert words in reply["error"]


def test_the_best_plan_is_found_by_enumeration_in_plan_mode():
    """Plan mode shares no code with the core, and judges every order and place of a break."""
    compared = 0
    for seed in range(60):
        given = random_request(seed, 3)
        vehicle = given["vehicles"][0] | {"speed_factor": 1}
        vehicle["breaks"] = vehicle.get("breaks", [])[:1]
        given["vehicles"] = [vehicle]
        if (reply := solve(given))["code"]:
            continue
        tasks = [("job", job["id"]) for job in given["jobs"]]
        tasks += [(kind, 0) for _ in given["shipments"] for kind in ("pickup", "delivery")]
        merits = [(0, 3, 0)]
        for chosen in (each for size in (1, 2, 3) for each in itertools.combinations(tasks, size)):
            for order in itertools.permutations(
                [*chosen, *[("break", 0)] * len(vehicle["breaks"])]
            ):
                steps = [{"type": kind, "id": number} for kind, number in order]
                plan = solve(given | {"vehicles": [vehicle | {"steps": steps}]}, choose_eta=True)
                if not (summary := plan["summary"])["violations"]:
                    merits.append((-summary["priority"], summary["unassigned"], summary["cost"]))
        best, summary = min(merits), reply["summary"]
        assert (-summary["priority"], summary["unassigned"]) == best[:2], seed
        assert 0 <= summary["cost"] - best[2] <= 1, seed
        compared += len(merits) > 2
    assert compared > 30


def schedules(steps, times=(), free_at=0, to_drive=None):
    """Yields every schedule in whole ticks up to 14, with any share of a leg before its breaks."""
    if len(times) == len(steps):
        yield times
        return
    step = steps[len(times)]
    leg = next(each.travel for each in steps[len(times) :] if not each.is_break)
    left = leg if to_drive is None else to_drive
    is_end = len(times) == len(steps) - 1 and not steps[-2].is_break
    earliest = free_at + (0 if step.is_break else left)
    for time in range(
        max(earliest, step.forced[0]), min(earliest if is_end else 14, step.forced[1]) + 1
    ):
        rest = max(left - (time - free_at), 0) if step.is_break else None
        yield from schedules(steps, (*times, time), time + step.work, rest)


@pytest.mark.parametrize("ends_first", [False, True])
def test_the_timing_equals_enumeration(ends_first):
    def rank(times):
        missed = sum(
            min(max(opens - time, time - closes, 0) for opens, closes in step.windows)
            for step, time in zip(steps, times, strict=True)
        )
        span = times[-1] - times[0]
        return (missed, times[-1], span) if ends_first else (missed, span, times[-1])

    rng, late = random.Random(0), 0
    for _ in range(150):
        steps = []
        for position in range(size := rng.randint(2, 5)):
            sides = sorted(rng.sample(range(8), rng.choice([2, 4])))
            is_break = 0 < position < size - 1 and rng.random() < 0.5
            forced = tuple(sorted(rng.choices(range(8), k=2))) if rng.random() < 0.15 else (0, 99)
            travel = rng.randint(0, 2) * (position > 0 and not is_break)
            windows = list(zip(sides[::2], sides[1::2], strict=True))
            steps.append(timing.Timed(windows, forced, travel, rng.randint(0, 1), is_break))
        found, every = timing.start_times(steps, ends_first), set(schedules(steps))
        assert (found is None) == (not every)
        if every:
            assert tuple(found) in every
            assert rank(found) == min(map(rank, every))
            late += rank(found)[0] > 0
    assert late > 30


def test_the_polyline_is_that_of_googles_example():
    points = np.array([(38.5, -120.2), (40.7, -120.95), (40.7, -120.95), (43.252, -126.453)])
    assert polyline(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert polyline(points[1:3]).endswith("??")


def test_the_command_takes_a_file_a_text_or_its_input(run, file, tmp_path):
    text = json.dumps(request())
    code, out, err = run("vroom", text, "-t", 1, "-x", 2, "-l", 10, "-r", "osrm")
    assert (code, json.loads(out)["summary"]["cost"], err) == (0, 400, "")
    assert run("vroom", "-i", file(text, "in.json"), "-o", "out.json") == (0, "", "")
    assert json.loads((tmp_path / "out.json").read_text())["routes"] == json.loads(out)["routes"]
    command = [sys.executable, "-m", "tspdb_rs", "vroom"]
    piped = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert json.loads(piped.stdout)["routes"] == json.loads(out)["routes"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-i", "none.json"], "none.json"),
        (["-i", "in.json", "-r", "valhalla"], 'the router "valhalla" is not supported'),
        (["-i", "in.json", "-o", "in.json"], "in.json"),
        (["-i", "in.json", "-g"], "--roads MAP"),
        (["-i", "in.json", "-l", "-1"], "limit"),
        (["-i", "in.json", "-t", "0"], "threads"),
        (["-i", "in.json", "--roads", "a.osm", "-p", "1"], "either --roads"),
    ],
)
def test_the_command_replies_to_a_fault_and_exits_with_its_code(run, file, flags, words):
    file(json.dumps(request()), "in.json")
    code, out, err = run("vroom", *flags)
    assert (code, json.loads(out)["code"], err) == (2, 2, f"[Error] {json.loads(out)['error']}\n")
    assert words in err


def test_any_request_is_solved_and_drawn_as_a_file_of_stops(run, file, tmp_path):
    drawn = 0
    for seed in range(30):
        given = random_request(seed, 6)
        path, reply = file(json.dumps(given), "request.json"), solve(given)
        code, out, err = run("solve", path, "--json", "-o", "day.html", "-o", "day.csv")
        if reply["code"] or "every vehicle has a max_tasks of 0" in err:
            assert code == 2
            continue
        assert code == 0, err
        plan, summary = json.loads(out), reply["summary"]
        assert len(plan.get("unserved", [])) == summary["unassigned"]
        assert plan.get("total_cost", plan["length"]) == pytest.approx(summary["cost"], abs=12)
        assert sum(plan["legs"]) == pytest.approx(plan["length"])
        assert run("check", path, "day.csv")[0] == 0
        drawn += "job " in (page := (tmp_path / "day.html").read_text()) or "task " in page
    assert drawn > 20


def test_an_instance_from_a_request_keeps_its_rules(run, file):
    job = {"service_per_type": {"van": 30}, "time_windows": [[1_800_000_000, 1_800_003_600]]}
    path = file(json.dumps(request({"type": "van"}, [job])), "request.json")
    instance = pickle.loads(pickle.dumps(tspdb.read(path)))
    assert tspdb.solve(instance.replace(priority=5)).routes[0].duration == 230
    with pytest.raises(tspdb.InputError, match="vehicles"):
        instance.replace(vehicles=2)
    assert "08:00" in run("solve", path)[1]
    assert "has its own rules; drop --vehicles" in run("solve", path, "--vehicles", 2)[2]
    assert "has no columns" in run("inspect", path)[2]


def test_of_many_warnings_the_last_is_kept(monkeypatch):
    def with_warnings(*arguments):
        for number in range(30):
            warn(f"jobs[{number}]", request_per_km_beside_costs())
        return search(*arguments)

    monkeypatch.setattr(answering, "search", with_warnings)
    warnings = solve(random_request(1, 60), iterations=10**9, callback=lambda *_: True)["warnings"]
    assert (len(warnings), warnings[18]) == (20, "12 more warnings are not listed")
    assert "stopped early" in warnings[19]
