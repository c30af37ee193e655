"""From the bytes of a file to cells or a document, without knowing what they mean."""
