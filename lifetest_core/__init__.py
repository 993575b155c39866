"""Lifetest's statistics. The names in `__init__.pyi` are the public API; everything else may change.

Each is imported when it is first used, so that the dashboard's server can start without them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
