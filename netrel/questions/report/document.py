"""The HTML around a report's sections. It loads nothing from anywhere, and runs no script."""

from collections.abc import Mapping, Sequence

from netrel.output.pages import escaped
from netrel.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 72rem; margin: 0 auto;
       padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd }
h3 { font-size: 1rem; margin: 1.4rem 0 .4rem }
#verdict p { border-left: 4px solid #0072B2; background: #f2f7fb; padding: .7rem 1rem }
table { border-collapse: collapse; margin: .6rem 0 1rem; font-size: .92rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #e4e4e4; overflow-wrap: normal; vertical-align: top }
td[style*=right] { white-space: nowrap }
th { border-bottom-color: #222; vertical-align: bottom }
.row { display: flex; flex-wrap: wrap; gap: 1rem; align-items: flex-start }
figure { margin: 0; max-width: 100% } svg { max-width: 100%; height: auto }
.plots figure { flex: 1 1 19rem; max-width: min(100%, 34rem) } .plots svg { width: 100% }
pre { background: #f6f6f6; padding: 1rem; white-space: pre-wrap; font-size: .82rem }
footer { color: #555; font-size: .85rem; margin: 2rem 0 }
@media screen and (max-width: 34rem) { table { font-size: .78rem } th, td { padding: .2rem .3rem } }
@page { size: A4; margin: 18mm 16mm }
@media print { body { font-size: 10pt; max-width: none; padding: 0 } table { font-size: 8.5pt } pre { font-size: 8pt }
               figure, tr, #verdict p { break-inside: avoid } table:not(:has(tr:nth-child(13))) { break-inside: avoid }
               h2, h3, p:has(+ div), div:has(+ pre) { break-after: avoid }
               footer { break-before: avoid; margin: 0 } div { overflow: visible !important } svg { max-height: 225mm }
               .row { display: block; orphans: 1; widows: 1 }
               .row figure { display: inline-block; vertical-align: top; margin-right: 1.5% }
               .plots figure { width: 48% } }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def row_of_figures(svgs: Sequence[tuple[str, str]], extra: str = "") -> str:
    """Each is a description and its SVG. `extra` is a further class for the row."""
    items = "".join(f'<figure role="img" aria-label="{escaped(name)}">{svg}</figure>' for name, svg in svgs)
    return f'<div class="row {extra}">{items}</div>'


def subheading(words: str) -> str:
    return f"<h3>{escaped(words)}</h3>"


def bullets(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escaped(line)}</li>' for line in lines)}</ul>"


def document(title: str, sections: Mapping[str, str]) -> str:
    """`sections` has the HTML under each heading. One that is empty is left out."""
    body = "\n".join(f"<h2>{heading}</h2>\n{content}" for heading, content in sections.items() if content)
    return (
        f'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n<link rel="icon" href="data:,">\n'
        f"<title>{escaped(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{escaped(title)}</h1>\n"
        f"{body}\n<footer>Made by netrel {__version__}.</footer>\n</body>\n</html>\n"
    )
