"""One file or folder for each question: its calculation, its result, and that result's text, JSON and plot."""
