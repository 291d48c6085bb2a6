"""The command that opens the app."""

from pathlib import Path
from typing import Annotated

import typer

from epm.cli.common import command, running
from epm.language import current_language, is_language_chosen


@command(name="app")
def open_app(
    folder: Annotated[
        Path, typer.Argument(help="The folder of your cases. By default, the current one.", show_default=False)
    ] = Path(),
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port. By default, a free one.", show_default=False)
    ] = 0,
) -> None:
    """Check, solve and compare cases in the browser. Only this machine can reach the page."""
    with running():
        from epm.app.server import serve

        language = current_language() if is_language_chosen() else None
        serve(folder, port=port, language=language, opens_browser=not no_browser, tell=typer.echo)
