"""The command's options."""

import argparse
from typing import Any, NoReturn

from .. import _core
from .._io.headers import ROLES
from .._io.matrix import COSTS
from .._model.instance import Capacity
from .._solving.solve import METHODS

_EXIT_CODES = (
    "exit codes: 0 done, 1 the checked tour breaks a rule, 2 bad input, 3 infeasible, "
    "4 no tour found round the missing links"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help\n")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="tspdb",
        description="Shortest tours for one vehicle with deliveries and backhauls.",
        epilog=_EXIT_CODES,
    )
    top.add_argument("--version", action="version", version=f"tspdb-rs {_core.VERSION}")
    commands = top.add_subparsers(dest="command", required=True)

    solve = commands.add_parser("solve", help="find a route", epilog=_EXIT_CODES)
    add = solve.add_argument
    add("files", nargs="+", metavar="FILE", help="stops as CSV, TSV, .xlsx, TSPLIB or VRPLIB")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=".csv, .json, .geojson, .tour, .png, .svg or .pdf; repeatable. With several routes, "
        "each one's name replaces {name} or is added before the extension",
    )
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--method", choices=METHODS, default="search", help="default: search")
    add("-t", "--time-limit", type=float, metavar="SECONDS", help="for each route")
    add("--iterations", type=int, metavar="N", help="a repeatable effort")
    add("--seed", type=int, default=0, metavar="N")
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--initial", metavar="TOUR", help="a tour file to start from")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: on a terminal")
    _add_reading(solve)

    check = commands.add_parser("check", help="check and measure a tour", epilog=_EXIT_CODES)
    check.add_argument("file", metavar="FILE", help="the stops")
    check.add_argument("tour", metavar="TOUR", help="our CSV or JSON, or a TSPLIB tour")
    _add_reading(check)

    generate = commands.add_parser("generate", help="write one of the paper's random instances")
    add = generate.add_argument
    add("customers", type=int)
    add("max_amount", type=int, nargs="?", default=50, help="default: 50")
    add("--seed", type=int, default=0, metavar="N")
    add("-o", "--output", metavar="FILE", help="a .csv file; default: standard output")
    return top


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading").add_argument
    add("--capacity", type=_capacity, help="a number, inf, or tight for the larger total")
    add("--depot", metavar="NAME", help="the depot's id or name, or its row counted from 0")
    add("--matrix", metavar="FILE", help="road distances: CSV, .xlsx, .npy or an OSRM table reply")
    add("--cost", choices=COSTS, help="which table of an OSRM reply to use")
    add(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"a column by header or number; repeatable. Roles: {', '.join(ROLES)}",
    )
    add("--group-by", metavar="COLUMN", help="a route for each value in this column")
    add("--decimal", choices=(".", ","), metavar="MARK", help='the decimal mark, "." or ","')
    add("--encoding", help="of text files, such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook")


def _capacity(text: str) -> Capacity:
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
    names = ("capacity", "depot", "matrix", "cost", "decimal", "encoding", "sheet")
    return {name: getattr(arguments, name) for name in names} | {"columns": dict(arguments.column)}
