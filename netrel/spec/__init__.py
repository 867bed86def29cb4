"""Reading spec files and the graph files they name."""
