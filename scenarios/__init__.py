"""Study files, parts lists and field data in; the bundled examples."""

from typing import TYPE_CHECKING, Any

from ._study import Study, load_study

if TYPE_CHECKING:
    from ._field_data import Fit, FittedLaw, fit

__all__ = ["Fit", "FittedLaw", "Study", "fit", "load_study"]


def __getattr__(name: str) -> Any:
    """Fitting loads scipy, which most studies do without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import _field_data

    return getattr(_field_data, name)
