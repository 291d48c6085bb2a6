"""What users put at the front of a report: their own title, logo and text."""

import codecs
import io
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

from epm.case.problems import InputError, Problem, refusal
from epm.inputs.base.grids import unopened
from epm.language import tr, tr_noop

_MOST_PIXELS = 1200  # across a logo, which is enough for print
_MARKDOWN, _PLAIN = (".md", ".markdown"), ".txt"
_SAVE_AS_TEXT = tr_noop("Save it as plain text in UTF-8, with a name that ends in .txt, or in .md for Markdown.")


@dataclass(frozen=True)
class Cover:
    title: str = ""  # without one, the report has the study's name
    logo: bytes = b""  # a PNG
    text: tuple[Token, ...] = ()  # its highest headings are of level 2, below the title

    def text_as_html(self) -> str:
        markdown = MarkdownIt()
        return markdown.renderer.render(self.text, markdown.options, {})


def read_cover(title: str | None, logo: Path | None, text: Path | None) -> Cover:
    """Reads the files, and refuses with the faults of both."""
    problems: list[Problem] = []
    picture, tokens = b"", tuple[Token, ...]()
    try:
        picture = _logo(logo) if logo else picture
    except InputError as error:
        problems += error.problems
    try:
        tokens = _text(text) if text else tokens
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(problems)
    return Cover((title or "").strip(), picture, tokens)


def _bytes(path: Path) -> bytes:
    if path.is_dir():
        raise refusal(path, tr("This is a folder."), tr("Name a file."))
    try:
        return path.read_bytes()
    except OSError as error:
        raise unopened(path, error) from error


def _logo(path: Path) -> bytes:
    """Decodes the whole picture, so that a damaged one is refused here and not by Word."""
    from PIL import Image, ImageOps

    data, written = _bytes(path), io.BytesIO()
    try:
        picture = ImageOps.exif_transpose(Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        remedy = tr("Open it in a picture editor, and save it as a PNG of about 1,000 pixels across.")
        raise refusal(path, tr("The logo is not a readable PNG or JPEG picture."), remedy) from error
    picture.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
    picture.info.clear()  # a colour profile for printing inks does not fit the converted picture
    picture.save(written, "PNG")
    return written.getvalue()


def _text(path: Path) -> tuple[Token, ...]:
    data, suffix = _bytes(path), path.suffix.lower()
    if suffix not in (*_MARKDOWN, _PLAIN):
        raise refusal(path, tr("The text is not a plain text or Markdown file."), tr(_SAVE_AS_TEXT))
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise refusal(path, tr("The text is not in Unicode, so its letters could be misread."), tr(_SAVE_AS_TEXT))
    if suffix == _PLAIN:  # only paragraphs and line ends are read
        tokens = MarkdownIt("zero").enable("newline").parse(text.replace("\r\n", "\n").replace("\n", "  \n"))
    else:
        tokens = MarkdownIt("commonmark", {"html": False}).enable("table").parse(text)
    if not tokens:
        raise refusal(
            path, tr("The file holds no text."), tr("Write the text in it and save it, or name no text file.")
        )
    for token in tokens:
        if token.map and any(child.type == "image" for child in token.children or ()):
            message = tr(
                "The paragraph at line {line} has a picture, which a report cannot take in.", line=token.map[0] + 1
            )
            raise refusal(path, message, tr("Remove it, and add the picture in Word."))
    headings = [token for token in tokens if token.type.startswith("heading_")]
    highest = min((int(token.tag[1]) for token in headings), default=0)
    for token in headings:
        token.tag = f"h{min(int(token.tag[1]) - highest + 2, 4)}"
    return tuple(tokens)
