"""From a spec's uncertain inputs to its designs' figures: by draws, and over whole ranges."""
