"""Block diagrams, or fault trees, of some designs."""

from typing import Any

from netrel.api.network import Network, Networks, designs_of
from netrel.output import files


def draw(networks: Networks, file: files.File | None = None, *, view: str | None = None) -> Any:
    """Draw block diagrams, or fault trees.

    Parameters
    ----------
    networks : Network, list of them, or mapping such as a Spec
        The designs.
    file : str or path, optional
        A PNG, SVG or PDF file to write.
    view : str, optional
        "blocks" or "tree". By default, a design that was read from a fault tree is drawn as one.

    Returns
    -------
    matplotlib.figure.Figure
        The designs, one under another.

    Examples
    --------
    >>> import netrel
    >>> x = netrel.unit("x", {"exponential": {"mean": 1000}})
    >>> len(netrel.draw(netrel.parallel(x, x)).axes)
    1
    """
    from netrel.pictures import block_diagrams, canvas

    target = None if file is None else files.checked(file, files.PICTURES)
    designs = {networks.name: networks._design} if isinstance(networks, Network) else designs_of(networks)
    figure = block_diagrams.figure(designs, view)
    if target:
        files.write(target[0], canvas.render(figure, target[1]))
    return figure
