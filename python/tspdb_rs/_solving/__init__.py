"""From an `Instance` to a `Solution`."""
