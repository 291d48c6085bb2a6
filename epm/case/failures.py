"""Puts a failure into plain words, for the commands and for the app."""

import errno
from typing import NamedTuple

from epm.case.problems import InputError, NoPlanError, Problem
from epm.language import tr

REFUSED, INTERRUPTED = "input refused", "interrupted"
FORESEEN = (InputError, NoPlanError, KeyboardInterrupt, MemoryError, OSError)  # any other error is a fault of epm
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Failure(NamedTuple):
    status: str  # as --json prints it
    messages: list[str]
    problems: tuple[Problem, ...] = ()  # the errors and warnings of a refused input


def failure_of(error: BaseException, kept: str = "", *, with_flags: bool = True) -> Failure:
    """Explains an error. `kept` says what an interruption leaves, and `with_flags` lets a remedy name a flag."""
    if isinstance(error, InputError):
        return Failure(REFUSED, [str(each) for each in error.problems if each.level == "error"], error.problems)
    if isinstance(error, NoPlanError):
        return Failure(error.status, [f"{error}\n" + tr("No results were written.")])
    if isinstance(error, KeyboardInterrupt):
        return Failure(INTERRUPTED, [tr("Interrupted. {kept}", kept=kept or tr("Nothing was written."))])
    if isinstance(error, MemoryError):
        return Failure("out of memory", [_no_memory(with_flags)])
    if isinstance(error, OSError):
        return Failure(REFUSED, [_unusable_file(error, with_flags)])
    return Failure("failed", [tr("An internal error occurred: {error!r}. Please report it.", error=error)])


def _no_memory(with_flags: bool) -> str:
    if with_flags:
        return tr("The case does not fit in memory. Use fewer model years, or a quick run: --resolution, --zones.")
    return tr("The case does not fit in memory. Close other programs, or use fewer model years or longer steps.")


def _unusable_file(error: OSError, with_flags: bool) -> str:
    reason = error.strerror or error
    message = tr("A file cannot be used: {reason}.", reason=reason)
    if error.filename:
        message = tr("{filename} cannot be used: {reason}.", filename=error.filename, reason=reason)
    if error.errno not in _NO_ROOM:
        return message
    if with_flags:
        return message + " " + tr("Make room, or name another place with -o. Earlier files are not damaged.")
    return message + " " + tr("Make room on the disk. Earlier files are not damaged.")
