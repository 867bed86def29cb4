"""What is valid in a spec, but probably not meant."""

from netrel.api.specs import Spec
from netrel.errors import BadValue
from netrel.spec.lint import lint


def check(spec: Spec) -> list[str]:
    """Find names that are never used, and links that can never matter.

    Parameters
    ----------
    spec : Spec
        From `load` or `loads`.

    Returns
    -------
    list of str
        The warnings of `netrel check`, each with its file and line.

    Examples
    --------
    >>> import netrel
    >>> len(netrel.check(netrel.loads("{units: {x: any, y: any}, designs: {net: x}}")))
    1
    """
    if not isinstance(spec, Spec):
        raise BadValue(f"expected a spec from netrel.load, not {spec!r:.60}.")
    return list(lint(spec._contents, spec._document.source))
