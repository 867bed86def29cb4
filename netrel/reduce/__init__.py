"""From a graph to the reduced form that every exact answer is read from."""
