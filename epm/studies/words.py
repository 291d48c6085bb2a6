"""The small phrases that several studies share."""

from epm.language import tr


def about(subject: str, text: str) -> str:
    """Puts what a text is about before it, with a colon."""
    return tr("{subject}: {text}", subject=subject, text=text)


def joined(*clauses: str) -> str:
    """Joins the clauses of a remark with semicolons, and leaves out the empty ones."""
    return tr("; ").join(filter(None, clauses))
