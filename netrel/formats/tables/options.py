"""What a spec says about how to read a table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """The column that a spec names for a field."""

    column: str
    unit: str = ""  # of its numbers
    unit_column: str = ""  # the column that has the unit of each
    values: tuple[str, ...] = ()  # for a field that is a yes or no, the cells that mean yes


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    columns: tuple[tuple[str, Choice], ...] = ()  # by field
    ignore: tuple[str, ...] = ()
    hidden_rows: bool | None = None  # whether to use them; if None, they are left out with a warning
    decimal: str = ""  # the decimal mark, if it is given
    has_supply: bool = False  # whether the spec has one. Only then is a column of capacities taken by its title

    def choice(self, field: str) -> Choice | None:
        return dict(self.columns).get(field)
