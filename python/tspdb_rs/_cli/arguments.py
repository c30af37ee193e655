"""The command's options."""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import _core
from .._io.matrices.matrix import COSTS
from .._io.output import SUFFIXES
from .._io.stops.headers import AMOUNTS, ROLES, role_of
from .._io.stops.rounding import ROUNDINGS
from .._io.stops.timing import UNITS_OF_TIME
from .._model.capacity import Capacity, Limit
from .._model.roads import PROFILES
from .._model.rules import ORDERS
from .._model.times import Times
from .._solving.solve import METHODS

_EXIT_CODES = (
    "exit codes: 0 done, 1 the checked tour breaks a rule, 2 bad input, 3 infeasible, "
    "4 no routes found, though some may exist"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if argv is None else argv)
    # argparse would take a place south of the equator, such as -33.9,151.2, for an option.
    for k in reversed(range(1, len(words))):
        if words[k - 1] == "--depot-at" and re.match(r"-[\d.]", words[k]):
            words[k - 1 : k + 1] = [f"--depot-at={words[k]}"]
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="tspdb",
        description="Shortest routes for one vehicle or a fleet, with deliveries and backhauls.",
        epilog=_EXIT_CODES,
    )
    top.add_argument("--version", action="version", version=f"tspdb-rs {_core.VERSION}")
    commands = top.add_subparsers(dest="command", required=True)

    solve = commands.add_parser("solve", help="find routes", epilog=_EXIT_CODES)
    add = solve.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="stops as a table, a workbook, JSON, GeoJSON, GPX, TSPLIB or Solomon",
    )
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=f"{', '.join(SUFFIXES)}; repeatable. With several files or groups, each name replaces "
        "{name} or is added before the extension",
    )
    add("--tiles", metavar="URL", help="a background for the .html page, with {z}, {x} and {y}")
    add("--attribution", metavar="TEXT", help="the credit that those tiles ask for")
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--method", choices=METHODS, default="search", help="default: search")
    add("-t", "--time-limit", type=float, metavar="SECONDS", help="for each file or group")
    add("--iterations", type=int, metavar="N", help="a repeatable effort")
    add("--seed", type=int, default=0, metavar="N")
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--initial", metavar="TOUR", help="a tour file to start from")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")
    # Abbreviations that further options have made ambiguous stay good, here and below.
    short = ("--n", "--no", "--no-")
    add(*short, dest="progress", action="store_false", default=None, help=argparse.SUPPRESS)
    short = ("--p", "--pr", "--pro")
    add(*short, dest="progress", action="store_true", default=None, help=argparse.SUPPRESS)
    add("--ti", "--tim", "--time", "--time-", dest="time_limit", type=float, help=argparse.SUPPRESS)
    add("--se", dest="seed", type=int, default=0, help=argparse.SUPPRESS)
    add("--o", dest="output", action="append", default=[], help=argparse.SUPPRESS)
    _add_reading(solve)

    check = commands.add_parser("check", help="check and measure a tour", epilog=_EXIT_CODES)
    check.add_argument("file", metavar="FILE", help="the stops")
    check.add_argument(
        "tour", metavar="TOUR", help="our CSV, JSON or route sheet, a TSPLIB tour or a VRPLIB .sol"
    )
    check.add_argument("--m", dest="matrix", help=argparse.SUPPRESS)
    check.add_argument("--s", dest="sheet", help=argparse.SUPPRESS)
    check.set_defaults(progress=None)
    _add_reading(check)

    generate = commands.add_parser("generate", help="write one of the paper's random instances")
    add = generate.add_argument
    add("customers", type=int)
    add("max_amount", type=int, nargs="?", default=50, help="default: 50")
    add("--seed", type=int, default=0, metavar="N")
    add("-o", "--output", metavar="FILE", help="a .csv file; default: standard output")
    return top


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("rules").add_argument
    add(
        "--capacity",
        type=_capacity,
        help="of a vehicle: a number, inf, or tight for the larger total; for weight and volume "
        "one each, as in 800,6.5",
    )
    add("--vehicles", type=_vehicles, metavar="N", help="the most routes, or inf; default: 1")
    add("--end", metavar="NAME", help="a stop's id or name, or anywhere; default: the depot")
    add("--order", choices=ORDERS, help="whether backhauls may precede deliveries; default: mixed")
    add = command.add_argument_group("times").add_argument
    add("--speed", help="such as 30km/h, for travel times without --roads or --durations")
    add("--durations", metavar="FILE", help="travel times, in any format of --matrix")
    add("--windows", metavar="FROM-TO", help="such as 08:00-18:00, for each row that has none")
    add("--service", metavar="TIME", help="at every customer, such as 5min")
    add("--max-duration", metavar="TIME", help="of a route, such as 8h")
    add("--time-unit", choices=UNITS_OF_TIME, help="of times that are bare numbers")
    add = command.add_argument_group("reading").add_argument
    add("--depot", metavar="NAME", help="the depot's id or name, or its row counted from 0")
    add("--depot-at", metavar="LAT,LON", help="or X,Y: a depot that the file lacks")
    add(
        "--matrix",
        metavar="FILE",
        help="road distances: a table, .npy, or a reply of OSRM, Google or Valhalla",
    )
    add("--roads", metavar="MAP", help="an OpenStreetMap file, or the URL of an OSRM server")
    add("--profile", choices=PROFILES, help="for --roads; default: car")
    add("--cost", choices=COSTS, help="default: durations on --roads, and else distances")
    add("--rounding", choices=ROUNDINGS, help="of distances; dimacs cuts them to a tenth")
    add("--no-road", type=float, metavar="NUMBER", help="what the matrix has for a missing link")
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"a column by header or number; repeatable. Roles: {', '.join(ROLES)}",
    )
    add("--group-by", metavar="COLUMN", help="solve the stops of each value in this column apart")
    add("--decimal", choices=(".", ","), metavar="MARK", help='the decimal mark, "." or ","')
    add("--encoding", help="of text files, such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--matrix-sheet", metavar="NAME", help="of the matrix's workbook")
    add("--e", "--en", dest="encoding", help=argparse.SUPPRESS)
    for name, shortest in (("depot", 3), ("matrix", 2)):
        short = [f"--{name[:length]}" for length in range(shortest, len(name))]
        add(*short, dest=name, help=argparse.SUPPRESS)


def _vehicles(text: str) -> float:
    if text.casefold() in ("inf", "infinity", "any", "unlimited"):
        return math.inf
    if not re.fullmatch(r"0*[1-9][0-9]{0,14}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up, or inf")
    return int(text)


def _capacity(text: str) -> Capacity:
    return [_limit(part.strip()) for part in text.split(",")] if "," in text else _limit(text)


def _limit(text: str) -> Limit:
    if text.casefold() == "tight":
        return "tight"
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, inf or tight") from None


def _column(text: str) -> tuple[str, str]:
    role, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=HEADER, as in delivery=Crates")
    return role, header


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    names: tuple[str, ...] = ("capacity", "depot", "matrix", "cost", "decimal", "encoding", "sheet")
    names += ("depot_at", "matrix_sheet", "no_road", "roads", "profile", "progress", "end", "order")
    names += ("vehicles", *Times._fields, "time_unit", "rounding")
    columns: dict[str, Any] = dict(arguments.column)
    if isinstance(arguments.capacity, list):
        for role in (role for role in columns if role_of(role) in AMOUNTS):
            columns[role] = [header for own, header in arguments.column if own == role]
    return {name: getattr(arguments, name) for name in names} | {"columns": columns}
