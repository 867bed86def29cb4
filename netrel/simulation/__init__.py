"""Monte Carlo simulation of a design's blocks. It uses neither the reducer nor any solver, so it checks both."""
