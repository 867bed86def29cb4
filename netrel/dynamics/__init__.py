"""Parts that have a history: repair, standby and shared loads. Each becomes one leaf, with a curve of its own."""
