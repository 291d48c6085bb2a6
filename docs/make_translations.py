"""Brings each language's catalogue up to date with the source, and compiles it.

    python docs/make_translations.py        # every language
    python docs/make_translations.py pt     # also start this one

New messages are added with no translation, and stay in English until they get one.
"""

import ast
import re
import sys
from collections.abc import Iterator

from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes
from typer.main import get_command

from epm.case.assets import AssetKind
from epm.case.commitment import CHARGE
from epm.case.costs import COMPONENTS
from epm.case.firm import Basis
from epm.case.names import Constraint, TotalLimit, in_words
from epm.cli import app
from epm.cli.help import help_texts
from epm.examples import EXAMPLES, TEMPLATE
from epm.examples.sample_names import SAMPLE_CONTEXT, with_sample_names
from epm.language import FOLDER, NAME
from epm.results.catalogue import catalogue as result_tables
from epm.schema import SHEETS
from epm.schema.columns import INFLECTED, OTHER_FORMS
from epm.schema.settings import SETTING_ROWS
from epm.schema.units import UNIT_CONTEXT, UNIT_WORDS
from epm.solver.result import FAILED, INFEASIBLE, OPTIMAL, UNBOUNDED, UNPROVEN

PACKAGE = FOLDER.parent
TABLE_MAKERS = "results/*.py", "finance/*.py", "audit/*.py", "features/*/results.py", "features/*/audit.py"
STATUSES = OPTIMAL, UNPROVEN, INFEASIBLE, UNBOUNDED, FAILED, "time limit", "interrupted"
NO_NAME = re.compile(r"[MG]W\S*|UTC|Int64|[A-Z]{6,}")  # units, a type of pandas, and the hooks of features
Entry = tuple[str | tuple[str, ...], str | None, str]  # a message, its context, and where it is from


def marked() -> Iterator[Entry]:
    """Yields the messages and names that the source passes to the functions of `epm.language`.

    Babel's own extractor reads tokens, so it would take the key in `tr(messages["key"])` for a message.
    """
    for path in sorted(PACKAGE.rglob("*.py")):
        source = path.relative_to(PACKAGE).as_posix()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(ast.Name("tr" | "tr_noop"), [ast.Constant(str(message))]):
                    yield message, None, source
                case ast.Call(ast.Name("tr_name" | "tr_name_noop"), [ast.Constant(str(name))]):
                    yield name, NAME, source
                case ast.Call(ast.Name("tr_plural"), [ast.Constant(str(one)), ast.Constant(str(many)), _]):
                    yield (one, many), None, source
                case ast.Call(ast.Name("tr_context"), [ast.Constant(str(context)), ast.Constant(str(message))]):
                    yield message, context, source


def in_templates() -> Iterator[Entry]:
    """Yields the messages that the app's templates pass to `tr` and `tr_plural`."""
    for path in sorted(PACKAGE.glob("app/templates/*.html")):
        source = path.relative_to(PACKAGE).as_posix()
        for call in Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
            match call:
                case nodes.Call(node=nodes.Name(name="tr"), args=[nodes.Const(value=message)]):
                    yield message, None, source
                case nodes.Call(
                    node=nodes.Name(name="tr_plural"), args=[nodes.Const(value=one), nodes.Const(value=many), _]
                ):
                    yield (one, many), None, source


def declared_inputs() -> Iterator[Entry]:
    """Yields the name and the help of every sheet, column and setting, and the words that may be typed."""
    for sheet in SHEETS:
        yield sheet.name, NAME, "schema"
        yield sheet.help, None, "schema"
    columns = (column for sheet in SHEETS for column in (*sheet.columns, sheet.value) if column)
    for column in (*columns, *SETTING_ROWS):
        yield column.name, column.context, "schema"
        yield from ((word, NAME, "schema") for word in (*column.choices, *column.words))
        yield from ((text, None, "schema") for text in (column.help, column.blank))
    yield from ((word, OTHER_FORMS, "schema") for word in INFLECTED)
    yield from ((word, UNIT_CONTEXT, "schema/units.py") for word in UNIT_WORDS)


def declared_results() -> Iterator[Entry]:
    """Yields the name and the description of every result table."""
    for table in result_tables().values():
        yield table.name, NAME, "results"
        yield table.holds, None, "results"
    yield from ((str(label), NAME, "results") for label in (*COMPONENTS, *AssetKind, *Basis, CHARGE, *STATUSES))


def in_result_tables() -> Iterator[Entry]:
    """Yields the headers and labels in the modules that make result tables: each text there that is written as a name.

    A name starts with a capital and is no sentence. A label in lower case is marked with `tr_name_noop` instead.
    """

    def texts(node: ast.AST) -> Iterator[str]:
        match node:
            case ast.Constant(str(text)):
                yield text
            case ast.JoinedStr() | ast.Raise() | ast.Expr(ast.Constant()):
                pass
            case ast.Call(ast.Name("tr" | "tr_noop" | "tr_plural" | "tr_context" | "Headline")):
                pass
            case _:
                for child in ast.iter_child_nodes(node):
                    yield from texts(child)

    for path in sorted(path for pattern in TABLE_MAKERS for path in PACKAGE.glob(pattern)):
        if path.name not in ("headlines.py", "wording.py", "formulas.py"):
            for text in texts(ast.parse(path.read_text(encoding="utf-8"))):
                if re.fullmatch(r"[A-Z][^{}]*[^.]", name := text.partition(" [")[0]) and not NO_NAME.fullmatch(name):
                    yield name, NAME, "results"


def declared_constraints() -> Iterator[Entry]:
    """Yields the name of every constraint that a planner may be asked to relax."""
    for constraint in Constraint.declared():
        if constraint.relaxation or isinstance(constraint, TotalLimit):
            yield in_words(constraint), "constraint", "solver/infeasibility"


def declared_commands() -> Iterator[Entry]:
    """Yields what --help says of every command, argument and option."""
    for owner, attribute in help_texts(get_command(app)):
        yield getattr(owner, attribute), None, "cli"


def sample_names() -> Iterator[Entry]:
    """Yields the names of the plants, fuels and the like in the template and the examples."""
    names: list[str] = []
    for example in (TEMPLATE, *EXAMPLES.values()):
        with_sample_names(example.tables(), lambda name: names.append(name) or name)
    yield from ((name, SAMPLE_CONTEXT, "examples") for name in names)


def template() -> Catalog:
    """Collects every message into a catalogue with no translations."""
    catalogue = Catalog()
    for message, context, source in (
        *declared_inputs(),
        *sample_names(),
        *declared_results(),
        *in_result_tables(),
        *declared_constraints(),
        *declared_commands(),
        *marked(),
        *in_templates(),
    ):
        if message:
            catalogue.add(message, context=context, locations=[(source, None)])
    return catalogue


def update(code: str, messages: Catalog) -> None:
    """Adds the new messages to a language's catalogue, drops those that are gone, and compiles it."""
    path = FOLDER / f"{code}.po"
    catalogue = Catalog(locale=code, project="epm", fuzzy=False)
    if path.exists():
        with path.open("rb") as file:
            catalogue = read_po(file)
    catalogue.update(messages, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        write_po(file, catalogue, width=120, ignore_obsolete=True, include_lineno=False)
    with path.with_suffix(".mo").open("wb") as file:
        write_mo(file, catalogue)


if __name__ == "__main__":
    every_message = template()
    for language in {*sys.argv[1:], *(path.stem for path in FOLDER.glob("*.po"))}:
        update(language, every_message)
