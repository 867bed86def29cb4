"""Which of two designs is the better. `judgement.py` has the one sequence of steps that every pair goes through."""
