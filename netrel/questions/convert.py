"""Writing a fault tree as a spec."""

from netrel.api.specs import Spec
from netrel.errors import BadValue
from netrel.output import files
from netrel.spec.open_psa import Converted


def convert(spec: Spec, file: files.File | None = None) -> str:
    """Write an Open-PSA fault tree as a spec, which can then be given repair, spares or choices.

    Parameters
    ----------
    spec : Spec
        A fault tree, from `load`.
    file : str or path, optional
        A YAML file to write.

    Returns
    -------
    str
        The text of the spec.

    Examples
    --------
    >>> import netrel
    >>> netrel.convert(netrel.load("specs/jobs/feed-before.xml")).splitlines()[0]
    'netrel: 1'
    """
    if not isinstance(spec, Spec):
        raise BadValue(f"expected a fault tree from netrel.load, not {spec!r:.60}.")
    if not isinstance(source := spec._document.source, Converted):
        raise BadValue(f"{source.name} is a spec already. Give convert an Open-PSA file.")
    if file is not None:
        files.write(files.checked(file, ("yaml", "yml"))[0], source.text.encode())
    return source.text
