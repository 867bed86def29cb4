"""Where the modules that release 1.0 named in its pickles have gone. Later pickles name only `netrel` itself."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MODULES = {
    "netrel.evaluate.design": "netrel.model.design",
    "netrel.laws.counts": "netrel.laws.sizes",
    "netrel.spec.text": "netrel.formats.text",
    "netrel.spec.topology": "netrel.formats.topology",
}
_NAMES = {"_restore": "_from_blocks"}


class _Forwarder:
    """Imports an old module's name as a stand-in that looks each attribute up in the new one."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MODULES else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = importlib.import_module(_MODULES[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(home, str(_NAMES.get(name, name)))


def forward_old_names() -> None:
    sys.meta_path.append(_Forwarder())
