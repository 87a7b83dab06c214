"""Linear algebra for chains. It adds and multiplies positive numbers only, so rare states keep their digits."""

from ._elimination import Elimination, fundamental
from ._flows import Flows
from ._propagation import Propagator

__all__ = ["Elimination", "Flows", "Propagator", "fundamental"]
