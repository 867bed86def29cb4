"""The best design that some open choices allow."""
