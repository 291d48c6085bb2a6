"""The user's own text, from Markdown to Word's headings, lists, links and tables."""

from collections.abc import Sequence
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.text.paragraph import Paragraph
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode

from epm.reports.content.parts import Line
from epm.reports.word.paper import Paper, as_text, element
from epm.reports.word.tables import add_grid

_FIXED_WIDTH = "Consolas"
_BREAKS = {"softbreak": " ", "hardbreak": "\n"}
_LISTS = {"bullet_list": "List Bullet", "ordered_list": "List Number"}
_DEPTHS = ("", " 2", " 3")  # how the names of Word's list styles end


def add_own_text(paper: Paper, tokens: Sequence[Token]) -> None:
    for node in SyntaxTreeNode(tokens).children:
        _block(paper, node)


def _block(paper: Paper, node: SyntaxTreeNode, style: str = "Normal", depth: int = 0) -> None:
    match node.type:
        case "heading":
            _inline(paper.add(style=f"Heading {int(node.tag[1]) - 1}"), node)
        case "paragraph":
            _inline(paper.add(style=style), node)
        case "bullet_list" | "ordered_list":
            _list(paper, node, depth)
        case "blockquote":
            for child in node.children:
                _block(paper, child, "Quote", depth)
        case "table":
            _table(paper, node)
        case "fence" | "code_block":
            paper.add(style=style).add_run(as_text(node.content.rstrip("\n"))).font.name = _FIXED_WIDTH
        case "hr":
            paper.add()


def _list(paper: Paper, node: SyntaxTreeNode, depth: int) -> None:
    ending = _DEPTHS[min(depth, len(_DEPTHS) - 1)]
    style = _LISTS[node.type] + ending
    # Without a numbering of its own, a list would count on from the one before it.
    numberings = paper.document.part.numbering_part.element
    shared = numberings.num_having_numId(paper.document.styles[style].element.pPr.numPr.numId.val)
    numbering = numberings.add_num(shared.abstractNumId.val)
    numbering.add_lvlOverride(0).add_startOverride(int(node.attrs.get("start", 1)))
    for item in node.children:
        paragraph, rest = paper.add(style=style), item.children
        numbered: Any = paragraph._p.get_or_add_pPr().get_or_add_numPr()
        numbered.get_or_add_ilvl().val, numbered.get_or_add_numId().val = 0, numbering.numId
        if rest and rest[0].type == "paragraph":
            _inline(paragraph, rest[0])
            rest = rest[1:]
        for child in rest:
            _block(paper, child, f"List Continue{ending}", depth + 1)


def _table(paper: Paper, node: SyntaxTreeNode) -> None:
    rows = [row.children for part in node.children for row in part.children]
    lines = [Line([""] * len(row), "item" if number else "header") for number, row in enumerate(rows)]
    shares = [8 + min(max(len(cell.children[0].content) for cell in column), 40) for column in zip(*rows, strict=True)]
    is_figure = [cell.attrs.get("style") == "text-align:right" for cell in rows[0]]
    for row, paragraphs in zip(rows, add_grid(paper, lines, shares, is_figure), strict=True):
        for cell, paragraph in zip(row, paragraphs, strict=True):
            _inline(Paragraph(paragraph._p, paper.document), cell)
    paper.add(style="Note")  # Word joins tables that touch


def _inline(paragraph: Paragraph, node: SyntaxTreeNode, within: tuple[str, ...] = ()) -> None:
    for child in node.children:
        if child.type == "link":
            link, start = element("hyperlink"), len(paragraph.runs)
            target = paragraph.part.relate_to(str(child.attrs["href"]), RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
            link.set(qn("r:id"), target)
            _inline(paragraph, child, (*within, "link"))
            link.extend([run.element for run in paragraph.runs[start:]])
            paragraph._p.append(link)
        elif child.children:
            _inline(paragraph, child, (*within, child.type))
        else:
            run = paragraph.add_run(as_text(_BREAKS.get(child.type, child.content)))
            run.bold, run.italic, run.underline = (kind in within or None for kind in ("strong", "em", "link"))
            if child.type == "code_inline":
                run.font.name = _FIXED_WIDTH
