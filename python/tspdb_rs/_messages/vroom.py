"""The words for faults in a request in VROOM's form."""

from collections.abc import Sequence

from .message import message
from .text import counted, listed, quoted
from .voice import Placeholder, Voice

# The form of a request


@message
def request_not_utf8(say: Voice) -> str:
    return "this is no UTF-8 text; send plain JSON, without compression"


@message
def request_value_unusable(say: Voice, expected: str, given: str) -> str:
    return f"this must be {expected}, not {given}"


@message
def request_key_missing(say: Voice, keys: Sequence[str]) -> str:
    return f"this needs {' or '.join(map(quoted, keys))}"


@message
def request_value_empty(say: Voice) -> str:
    return "this must not be empty"


@message
def request_without_tasks(say: Voice) -> str:
    return "there are no jobs and no shipments"


@message
def request_id_repeated(say: Voice, kind: str, number: int) -> str:
    return f"the {kind} id {number} is there twice"


@message
def request_id_unknown(say: Voice, kind: str, number: int) -> str:
    return f"there is no {kind} with the id {number}"


@message
def request_amounts_differ(say: Voice, size: int, expected: int) -> str:
    return f"this has {counted(size, 'number')}, but the first vehicle's capacity has {expected}"


@message
def request_window_reversed(say: Voice, opens: int, closes: int) -> str:
    return f"the window [{opens}, {closes}] ends before it starts"


@message
def request_windows_overlap(say: Voice, time: int) -> str:
    return f"two windows both contain the time {time}"


@message
def request_type_empty(say: Voice) -> str:
    return "a type of vehicle must have a name"


@message
def request_step_misplaced(say: Voice, kind: str) -> str:
    return f"the {kind} must be the {'first' if kind == 'start' else 'last'} step"


@message
def request_indexes_mixed(say: Voice) -> str:
    return "either every location has an index, or none has"


@message
def request_indexes_and_matrices(say: Voice, has_matrices: bool) -> str:
    if has_matrices:
        return "with matrices, every location needs its index"
    return "the locations have indexes, but there are no matrices"


@message
def request_index_beyond_matrix(say: Voice, index: int, size: int) -> str:
    return f"a location has the index {index}, but this has only {counted(size, 'row')}"


@message
def request_matrix_not_square(say: Voice, cells: int, rows: int) -> str:
    return f"this row has {counted(cells, 'cell')}, but the matrix has {counted(rows, 'row')}"


@message
def request_distances_alone(say: Voice) -> str:
    return "distances need durations beside them"


@message
def request_distances_lacking(say: Voice, profile: str) -> str:
    return f"the profile {quoted(profile)} has no distances, though another has"


@message
def request_costs_beside_per_hour(say: Voice) -> str:
    return "a matrix of costs takes the place of per_hour, so that must be left at 3600"


@message
def request_breaks_inconsistent(say: Voice) -> str:
    return "in the order of their windows, the breaks do not fit those and the time_window"


@message
def request_steps_break_rule(say: Voice, rule: str, task: str | None) -> str:
    at_task = f" at {task}" if task else ""
    return f"the search cannot start from these steps, which break the rule {quoted(rule)}{at_task}"


@message
def request_steps_beyond_max_tasks(say: Voice) -> str:
    return "this vehicle has steps, but its max_tasks is 0"


@message
def request_forced_times_impossible(say: Voice) -> str:
    return "no schedule keeps the times that service_at, service_after and service_before force"


# What VROOM can do, and we cannot


@message
def request_beyond_support(say: Voice, count: int, things: str, most: int) -> str:
    return f"{count:,} {things} are not supported; the most is {most:,}"


@message
def request_costs_beside_max_distance(say: Voice) -> str:
    return "max_distance is not supported together with a matrix of costs"


@message
def request_route_too_large_to_time(say: Voice) -> str:
    return "timing a route with so many steps and windows is not supported"


@message
def router_not_supported(say: Voice, router: str) -> str:
    return (
        f"the router {quoted(router)} is not supported; name an OSRM server, or give a map file "
        f"as {say.option('roads')}"
    )


# Roads


@message
def roads_beside_servers(say: Voice) -> str:
    return f"give either {say.option('roads')} or the hosts and ports of OSRM servers"


@message
def request_needs_coordinates(say: Voice, purpose: str) -> str:
    return f"every location needs its coordinates, as the roads must give {purpose}"


@message
def request_needs_roads(say: Voice, profile: str, purpose: str) -> str:
    roads = say.option("roads", Placeholder("MAP"))
    return (
        f"the profile {quoted(profile)} needs {purpose}, and there are no roads for it; put "
        f"matrices into the request, or run with {roads} or with an OSRM server for that profile"
    )


@message
def request_profile_unknown(say: Voice, profile: str, known: Sequence[str]) -> str:
    return f"a map has no profile {quoted(profile)}; there are {', '.join(known)}"


@message
def request_location_off_earth(say: Voice, lon: float, lat: float) -> str:
    return f"[{lon:g}, {lat:g}] is no longitude and latitude"


@message
def request_without_way(say: Voice, profile: str, to: object) -> str:
    return f"the profile {quoted(profile)} has no way from here to {say(to)}"


# Warnings


@message
def request_keys_unused(say: Voice, keys: Sequence[str]) -> str:
    return f"these keys have no effect, here as in VROOM: {listed(keys)}"


@message
def request_per_km_beside_costs(say: Voice) -> str:
    return "per_km has no effect beside a matrix of costs, here as in VROOM"


@message
def request_warnings_skipped(say: Voice, count: int) -> str:
    return f"{count} more warnings are not listed"


@message
def request_search_cut_short(say: Voice) -> str:
    return "the search was stopped early, and this is its best plan so far"


@message
def request_steps_not_used(say: Voice) -> str:
    return "the vehicles' steps and the options are not used here; tspdb vroom uses them"


@message
def request_drawn_straight(say: Voice) -> str:
    return (
        "the routes are drawn as straight lines, since the request has a matrix of costs, or two "
        "profiles for one way to travel"
    )


# A request as a file of stops


@message
def request_beside_option(say: Voice, keyword: str) -> str:
    return f"this is a request in VROOM's form, which has its own rules; drop {say.option(keyword)}"


@message
def request_has_no_columns(say: Voice) -> str:
    return "this is a request in VROOM's form, which has no columns; solve it as it is"


@message
def request_without_usable_vehicle(say: Voice) -> str:
    return "every vehicle has a max_tasks of 0"


@message
def reply_breaks_rule(say: Voice, vehicle: int, cause: str) -> str:
    return f"the route of vehicle {vehicle} has the violation {cause}"


# A server's limits


@message
def request_beyond_limit(say: Voice, count: int, things: str, most: int, keyword: str) -> str:
    flag = say.option(keyword)
    return f"the request has {count:,} {things}, and this server takes {most:,} ({flag})"


@message
def request_beyond_time(say: Voice, seconds: float) -> str:
    flag = say.option("max_time")
    return f"timing these steps takes more than the {seconds:g} s that this server gives ({flag})"


@message
def request_stopped_early(say: Voice) -> str:
    return "plan mode was stopped before it had timed every route"
