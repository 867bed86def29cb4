"""Turning any answer into digits, text, HTML, JSON, CSV and files. Nothing here knows a question."""
