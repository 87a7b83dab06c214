"""The parts lists and data files that a study names. Each is read once, however often the study is changed."""

import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ...measures._errors import InputError
from .._units import quoted

if TYPE_CHECKING:
    from ...measures._estimation._fitted import FittedDuration
    from .._parts import PartsList

_MOST_COMPARED = 5000


@dataclass
class Files:
    folder: Path
    # Allows only plain file names inside the folder.
    confined: bool = False
    paths: dict[Path, None] = field(default_factory=dict)
    _read: dict[str, Any] = field(default_factory=dict)

    def parts(self, name: str, options: Mapping[str, Any], time_unit: str) -> "PartsList":
        from .._parts import read_parts

        key = repr((name, options, time_unit))
        if key not in self._read:
            self._read[key] = read_parts(self._path(name), time_unit=time_unit, **options)
        return self._read[key]

    def fitted(
        self, name: str, keys: Mapping[str, Any], role: Literal["life", "repair", "other"], time_unit: str
    ) -> "FittedDuration":
        from .._field_data import fitted_duration

        key = repr((name, sorted(keys.items()), role, time_unit))
        if key not in self._read:
            self._read[key] = fitted_duration(self._path(name), keys, role, time_unit)
        return self._read[key]

    def _path(self, name: str) -> Path:
        if self.confined and (re.search(r"[/\\:]", name) or name in (".", "..")):
            raise InputError(f"{quoted(name)} is a path; this study can use only the files sent with it, by name")
        # A study written on Windows should run anywhere.
        spelt = name.replace("\\", "/")
        # macOS may have stored the name with its accents as separate characters.
        path, decomposed = self.folder / spelt, self.folder / unicodedata.normalize("NFD", spelt)
        if not os.path.exists(path) and os.path.exists(decomposed):
            path = decomposed
        try:
            found = path.is_file() and not (self.confined and path.is_symlink())
        except OSError:
            found = False
        if not found:
            where = "among the files sent with the study" if self.confined else f"in {self.folder.resolve()}"
            raise InputError(f"there is no file {quoted(name)} {where}{similar_file(path)}")
        self.paths[path] = None
        return path


def similar_file(path: Path) -> str:
    """The end of a message about a missing file, if one beside it has nearly its name."""
    try:
        names = {name.lower(): name for name in os.listdir(path.parent)[:_MOST_COMPARED] if name != path.name}
    except (OSError, ValueError):
        return ""
    close = get_close_matches(path.name.lower(), names, 1, 0.8) if path.name else []
    return f"; did you mean {names[close[0]]!r}?" if close else ""
