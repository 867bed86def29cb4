"""One self-contained HTML file to hand to a colleague."""
