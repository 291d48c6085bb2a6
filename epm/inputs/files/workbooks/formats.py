"""Excel's number formats, which are the same in .xlsx, .xlsb and .xls."""

import re
from functools import lru_cache

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@lru_cache
def is_percent_format(code: str) -> bool:
    """Whether the format shows 0.9 as 90%. A sign that is quoted or escaped is mere text, and scales nothing."""
    return "%" in _LITERAL.sub("", code)
