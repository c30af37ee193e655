"""Travel times, distances and tracks from OSRM, on a map file or from a server."""
