"""Study files, parts lists and field data in; the bundled examples."""

from ._study import Study, load_study

__all__ = ["Study", "load_study"]
