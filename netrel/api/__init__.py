"""What a question is asked of: `Network`, the builders that make one, and `Spec`."""
