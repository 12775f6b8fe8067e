"""Judging fronts: indicators, attainment, statistical tests, and choosing a point.

A front is a `Result`, or an array with one row a point. Arrays are minimised unless `maximise`
says otherwise, for all objectives or for each, or a result beside them does.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
