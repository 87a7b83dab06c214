"""Many groups on limited pools, where the Markov chain would be too large."""

from ._long_run import exact_long_run, is_product_form, long_run
from ._scope import obstacle

__all__ = ["exact_long_run", "is_product_form", "long_run", "obstacle"]
