"""Finding the best of the designs that some open choices allow."""
