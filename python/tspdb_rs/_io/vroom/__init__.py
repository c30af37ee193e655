"""Answers a request in VROOM's form, with VROOM's meaning for each key.

`answering` runs the steps in this order:

1. `reading` checks the JSON by way of `values` and `tables`, and makes a `request.Request` of it.
2. `travel` gets each profile's tables, from the request or from a `router`.
3. `instance` makes an `Instance`, which is solved. In plan mode the vehicles' steps are the routes.
4. `timing` gives each route its times, and `reply` its steps, totals and violations.

Steps 1 and 4 share no code with the core, so the reply checks every plan once more. `file` takes
the first three steps for `read`, once `detect` has found a request.
"""
