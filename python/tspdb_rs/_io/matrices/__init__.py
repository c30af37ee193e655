"""From cells or a reply to the distances between given stops."""
