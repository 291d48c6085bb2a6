"""Suggesting the sheet, column or setting that a misspelt name stands for."""

from collections.abc import Iterable

from epm.inputs.base.report import nearest
from epm.language import tr_name


def nearest_name(text: str, names: Iterable[str], cutoff: float = 0.0) -> str | None:
    """Return the name that is spelt most like `text`, in the language in use. `names` are English.

    Their English spellings are tried too, since an English workbook may be run in another language.
    """
    labels = {spelling: tr_name(name) for name in names for spelling in (name, tr_name(name))}
    return labels.get(nearest(text, labels, cutoff) or "")
