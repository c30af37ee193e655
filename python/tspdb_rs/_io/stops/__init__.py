"""From cells or a document to `Stops`."""
