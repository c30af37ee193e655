"""Tells a request from other JSON. `read` imports the rest of this folder only for a request."""


def is_request(document: object) -> bool:
    """Whether a file's JSON is meant as a request, and not as records of stops."""
    if not (isinstance(document, dict) and isinstance(document.get("vehicles"), list)):
        return False
    signs: dict[str, dict[str, type]] = {
        "jobs": {"location": list, "location_index": int},
        "shipments": {"pickup": dict},
    }
    return any(
        isinstance(task, dict) and isinstance(task.get(key), kind)
        for name, kinds in signs.items()
        if isinstance(document.get(name), list)
        for task in document[name][:1]
        for key, kind in kinds.items()
    )
