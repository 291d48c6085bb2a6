"""Import this before SciPy. Pyomo would answer SciPy's import by loading all of its statistics, which takes longer than
a small case does. It still loads them if it comes to need them."""

import sys
from importlib import import_module

import_module("pyomo.common.dependencies")
_hooks = [finder for finder in sys.meta_path if type(finder).__module__.startswith("pyomo")]
for _hook in _hooks:
    sys.meta_path.remove(_hook)
try:
    import_module("scipy")
finally:
    sys.meta_path[:0] = _hooks
