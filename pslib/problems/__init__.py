"""Where release 0.1 kept its problem classes, so that its pickles and imports still find them."""

import sys
from importlib import import_module

_MOVED = {kind: f"{kind}.problem" for kind in ("tsp", "latin", "csp")} | {
    name: f"csp.{name}"
    for name in ("built_in_rules", "expressions", "objective", "rules", "translation", "values")
}
for _old, _new in _MOVED.items():
    globals()[_old] = sys.modules[f"{__name__}.{_old}"] = import_module(f"pslib.families.{_new}")
