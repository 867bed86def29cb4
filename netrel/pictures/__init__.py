"""Drawing with matplotlib, which is slow to import: the canvas, panels of plots, and block diagrams."""
