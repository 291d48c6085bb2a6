"""The small phrases that several studies share."""

from epm.language import tr


def joined(*clauses: str) -> str:
    """Joins the clauses of a remark with semicolons, and leaves out the empty ones."""
    return tr("; ").join(filter(None, clauses))
