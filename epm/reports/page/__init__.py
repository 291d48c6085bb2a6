"""The HTML report: one file that needs no network. Its figures are data, from which its own script draws the page."""

import base64
import gzip
import hashlib
import html
import json
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path

from epm.language import current_language, tr
from epm.reports.cover import Cover
from epm.reports.files import write_safely
from epm.reports.page.figures import figures_of
from epm.studies.findings import Findings
from epm.studies.runs import Runs


def write_page(
    runs: Runs | None, findings: Sequence[Findings], cover: Cover, path: Path, tell: Callable[[str], None]
) -> Path:
    figures = figures_of(runs, findings)
    figures["title"] = figures["report"]["title"] = cover.title or figures["title"]
    figures["cover"] = {"logo": base64.b64encode(cover.logo).decode(), "text": cover.text_as_html()}
    own = files(__name__)
    scripts = [
        (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        "".join((own / name).read_text("utf-8") for name in ("map.js", "page.js")),
    ]
    digests = " ".join(f"'sha256-{base64.b64encode(hashlib.sha256(s.encode()).digest()).decode()}'" for s in scripts)
    # Packed, no name can end the element that holds it. The policy lets nothing run but these two scripts.
    packed = base64.b64encode(gzip.compress(json.dumps(figures, allow_nan=False).encode(), 6, mtime=0)).decode()
    needs_script = tr("This report needs JavaScript.")
    page = f"""<!DOCTYPE html>
<html lang="{current_language()}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src {digests}; style-src 'unsafe-inline'; img-src data: blob:">
<link rel="icon" href="data:,">
<title>{html.escape(figures["title"])}</title>
<style>{(own / "page.css").read_text("utf-8")}</style>
</head>
<body>
<noscript>{html.escape(needs_script)}</noscript>
<main></main>
<script type="text/plain" id="figures">{packed}</script>
<script>{scripts[0]}</script>
<script>{scripts[1]}</script>
</body>
</html>
"""
    # As bytes, or Windows would change the line ends that the digests cover.
    return write_safely(path, lambda draft: draft.write_bytes(page.encode()), tell)
