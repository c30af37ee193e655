"""Measures requests in VROOM's form beside VROOM, on one thread.

VROOM runs at its highest level. Its plan mode checks and prices each of our plans. Its time is what
it reports for loading and solving, and ours is the whole call with the request as a dict.
"""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

import tspdb_rs as tspdb
from measure import duration, machine, print_table
from vroom_requests import Json, Peer, as_plan, merit, vroom_peer


def enlarged(request: Json, copies: int) -> Json:
    """A request with so many times the jobs and the vehicles, at the same places.

    Each copy of a job is at the place of another job, so that the copies are not alike.
    """
    rng, places = np.random.default_rng(0), [job["location_index"] for job in request["jobs"]]
    jobs = [
        job | {"location_index": int(place)}
        for _ in range(copies)
        for job, place in zip(request["jobs"], rng.permutation(places), strict=True)
    ]
    numbered = {"jobs": jobs, "vehicles": request["vehicles"] * copies}
    return request | {
        key: [each | {"id": k} for k, each in enumerate(listed)] for key, listed in numbered.items()
    }


def _ours(request: Json, peer: Peer, **options: Any) -> tuple[Json, float]:
    """Our plan as VROOM prices it, and the time that it took."""
    started = time.perf_counter()
    reply = tspdb.vroom.solve(request, threads=1, **options)
    seconds = time.perf_counter() - started
    checked = peer(as_plan(request, reply), "-c")
    assert checked["summary"]["violations"] == []
    return checked, seconds


def _against(ours: Json, theirs: Json) -> str:
    """Our cost above VROOM's, or what more we serve."""
    (priority, unassigned, cost), peers = merit(ours), merit(theirs)
    if (priority, unassigned) == peers[:2]:
        return f"{cost / peers[2] - 1:+.2%}"
    return f"{peers[0] - priority:+} priority, {peers[1] - unassigned:+} tasks"


def main() -> None:
    """Prints a row for each request."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("requests", nargs="+", type=Path)
    parser.add_argument("--copies", type=int, default=1, help="of each request's jobs and vehicles")
    parser.add_argument("--level", type=int, default=5, help="VROOM's level of exploration")
    parser.add_argument("--seed", type=int, default=0)
    arguments, rows, wins = parser.parse_args(), [], np.zeros(2, int)
    print(machine())
    # The first call imports the package's code for requests, and VROOM's start is not timed either.
    tspdb.vroom.solve({})
    with vroom_peer() as peer:
        for path in arguments.requests:
            request = json.loads(path.read_text())
            request = enlarged(request, arguments.copies) if arguments.copies > 1 else request
            theirs = peer(request, "-x", arguments.level)
            seconds = sum(theirs["summary"]["computing_times"].values()) / 1000
            # The limit leaves a tenth of itself for writing the reply.
            tenth, taken = _ours(request, peer, limit=0.09 * seconds, seed=arguments.seed)
            usual, by_default = _ours(request, peer, seed=arguments.seed)
            wins += [
                merit(tenth) <= merit(theirs) and taken <= seconds / 10,
                merit(usual) <= merit(theirs) and by_default <= seconds,
            ]
            of_peer = [f"{theirs['summary']['cost']:,}", duration(seconds)]
            ours = [_against(tenth, theirs), duration(taken), _against(usual, theirs)]
            rows.append([path.stem, *of_peer, *ours, duration(by_default)])
    print_table(["request", "VROOM", "time", "a tenth", "time", "default", "time"], rows)
    print(f"\nOf {len(rows)}, no worse in a tenth on {wins[0]}, and by default on {wins[1]}.")


if __name__ == "__main__":
    main()
