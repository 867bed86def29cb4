"""The entry point: run a command, print its answer, and turn every expected failure into one message."""

import codecs
import gc
import importlib
import io
import os
import sys
import warnings
from contextlib import suppress
from typing import Any

from netrel.cli.arguments import parse
from netrel.errors import NetrelError, NetrelWarning
from netrel.output.pages import inert
from netrel.running import no_collection

_PLAIN = {"×": "x", "−": "-", "…": "..."}


def _substitute(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def tell(message: object) -> None:
    with suppress(OSError):
        print("\n".join(map(inert, str(message).split("\n"))), file=sys.stderr, flush=True)


def _show_warning(message: Warning | str, *_: Any) -> None:
    tell(f"warning: {message}")


def _print(text: str) -> int:
    try:
        if text:
            print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        if not isinstance(error, BrokenPipeError):
            tell(f"the answer could not be written: {error.strerror}.")
            return 2
    return 0


def _start_quickly() -> None:
    """Importing is most of a short command's time. This trims it, but is only fit for a process of our own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here multiplies large matrices
    with no_collection():
        importlib.import_module("netrel.cli.commands")
        gc.freeze()
    gc.set_threshold(100_000, 20, 100)  # or the many objects of a large design are searched again and again


def main(arguments: list[str] | None = None) -> int:
    codecs.register_error("netrel", _substitute)
    options = parse(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_data = stream is sys.stdout and getattr(options, "csv", False) and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if is_data else stream.encoding, errors="netrel")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("default", NetrelWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            if arguments is None:
                _start_quickly()
            from netrel.cli.commands import run

            return _print(run(options))
    except NetrelError as error:
        tell(error)
    except MemoryError:
        tell("the machine ran out of memory. Try a smaller design, or `netrel simulate`.")
    except KeyboardInterrupt as stop:
        tell(" ".join(["Stopped.", *getattr(stop, "__notes__", ())]))
        return 130
    return 2
