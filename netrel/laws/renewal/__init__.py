"""The availability of a unit with any life and any time to repair, from its renewal equations."""
