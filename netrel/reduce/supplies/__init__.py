"""Supplies whose levels must be followed, by the universal generating function (Lisnianski and Levitin 2003).

`recipes` says what a supply is made of. `levels` turns that into steps, each of which joins two distributions;
`flows` makes those of a graph. `diagrams` makes a BDD of them, where that is small.
"""
