"""Answers as sentences, tables, JSON, plots, diagrams and reports."""
