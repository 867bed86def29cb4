"""Units with a history: repair, spares and shared loads. Each ends as the law of one leaf of the reduced form."""
