r"""Writes docs/formulation.md, and fills in the indexes of the papers: python docs/make_formulation.py

The page is docs/formulation.template, with the model's docstrings in place of each `{{name}}`. A name is that of a file
in epm/model, or of a constraint that is declared with a docstring. What the template does not name comes at `{{rest}}`.

A constraint's docstring has these items, in this order. Only the first, the equation and the results are needed.

    One sentence.

    $$p_{g,t} \le \mathrm{cap}_g K_g$$

    $\mathrm{cap}_g$: The meaning of a symbol that neither the file nor epm/model/variables.py defines.

    Any notes.

    EPM (24, 48); LUSYM (26); medea (14); Grimsel (3.3)
    Results: Plant dispatch, Energy

A file's docstring may have the same items, and has one more for each cost component that the file pays:

    Cost "Fuel": $\sum_{g,f,t} h_t \mathrm{price} \cdot \mathrm{HR}_{g,f} \phi_{g,f,t}$ EPM (4)

Write a superscript before a subscript. GitHub's Markdown would change `|`, `*`, `<`, or a backslash before punctuation.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path

import epm.model  # noqa: F401  Importing it declares the variables and the cost components of every feature.
from epm.case.costs import COMPONENTS, PENALTIES
from epm.case.names import Link, Slack, Variable

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
INDEXES = {"EPM": "epm-2023.md", "LUSYM": "lusym.md", "medea": "medea.md"}

_PAPER = r"(EPM|LUSYM|medea|Grimsel) \(([\d., ]+)\)"
_DEFINITION = r"(\$[^$]+\$): (.*)"
_COST = r'Cost "(.+?)": (\$[^$]+\$) ?(.*)'
_NEW_ITEM = re.compile(r'\n\s*\n|\n(?=\$\$|\$[^$\n]+\$: |Cost "|\w+ \([\d., ]+\)[;\n]|Results: )')


@dataclass
class Entry:
    """What one docstring says of a constraint, a cost component or a file."""

    name: str
    files: list[Path]
    items: list[str] = field(default_factory=list)  # sentences, equations and definitions of symbols
    papers: str = ""
    results: list[str] = field(default_factory=list)
    is_stated: bool = True  # or else it is only declared

    def cites(self, paper: str) -> set[str]:
        cited = (numbers for name, numbers in re.findall(_PAPER, self.papers) if name == paper)
        return {number for numbers in cited for number in numbers.split(", ")}

    @property
    def definitions(self) -> list[tuple[str, str]]:
        return [(found[1], found[2]) for item in self.items if (found := re.fullmatch(_DEFINITION, item))]


@dataclass
class Topic:
    """A file of the model, an optional feature, or one declared constraint of the core."""

    about: Entry | None = None
    constraints: dict[str, Entry] = field(default_factory=dict)
    costs: list[Entry] = field(default_factory=list)


def _read(entry: Entry, docstring: str, costs: list[Entry]) -> Entry:
    for item in filter(None, (" ".join(item.split()) for item in _NEW_ITEM.split(docstring))):
        if cost := re.fullmatch(_COST, item):
            costs.append(Entry(cost[1], entry.files, [cost[2]], cost[3], ["Costs"]))
        elif re.fullmatch(rf"{_PAPER}(; {_PAPER})*", item):
            entry.papers = item
        elif item.startswith("Results: "):
            entry.results = list(dict.fromkeys(entry.results + item.removeprefix("Results: ").split(", ")))
        else:
            entry.items.append(item)
    return entry


@cache
def _sources(*folders: str) -> dict[Path, str]:
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {path: path.read_text("utf-8") for path in sorted(paths, key=Path.as_posix)}


def _functions(module: ast.Module) -> Iterator[ast.FunctionDef]:
    """Yields the functions under `@part.constraint(...)` or `@part.limit(...)`, in the order of the file."""
    functions = (node for node in ast.walk(module) if isinstance(node, ast.FunctionDef))
    for function in sorted(functions, key=lambda node: node.lineno):
        if any(re.match(r"\w+\.(constraint|limit)\(", ast.unparse(each)) for each in function.decorator_list):
            yield function


def _declarations(module: ast.Module) -> Iterator[tuple[str, str, str]]:
    """Yields the constant, the name and the docstring of each constraint that is declared with one."""
    for node, after in pairwise(module.body):
        found = re.match(r"(\w+) = (?:Constraint|TotalLimit|Bound)\('(\w+)'", ast.unparse(node))
        if found and isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant):
            yield found[1], found[2], str(after.value.value)


def _files_that_state(constant: str) -> list[Path]:
    """Finds the files that use a declared constraint, or that make the variable which `Block.within` limits by it."""
    use = rf"\b{constant}\b(?! = )|\.within\(\s*(?:variables\.)?{constant.removesuffix('_LIMIT')}\b"
    sources = _sources("epm/inputs/resolve", "epm/model", "epm/features")
    return [path for path, source in sources.items() if re.search(use, source)]


@cache
def topics() -> dict[str, Topic]:
    found: dict[str, Topic] = defaultdict(Topic)
    declared = ROOT / "epm" / "case" / "constraints.py"
    for path, source in (_sources("epm/model", "epm/features") | {declared: declared.read_text("utf-8")}).items():
        module, is_feature = ast.parse(source), path.parent.parent.name == "features"
        name = path.parent.name if is_feature or path.stem == "__init__" else path.stem
        if path.stem == "model" or not is_feature:
            found[name].about = _read(Entry(name, [path]), ast.get_docstring(module) or "", found[name].costs)
        for function in _functions(module):  # a constraint may have one function for the plan and one for a block
            entry = found[name].constraints.setdefault(function.name, Entry(function.name, [path]))
            _read(entry, ast.get_docstring(function) or "", found[name].costs)
        for constant, constraint, docstring in _declarations(module):
            topic = found[name if is_feature else constraint]
            stated_in = _files_that_state(constant)
            entry = Entry(constraint, [path, *stated_in], is_stated=bool(stated_in))
            is_in_model = any("model" in (file.stem, *file.relative_to(ROOT).parts) for file in stated_in)
            if f"{constant} = TotalLimit(" in source and not is_in_model:  # one file states all these, by no name
                entry.files.append(ROOT / "epm" / "model" / "components" / "totals.py")
            topic.constraints[constraint] = _read(entry, docstring, topic.costs)
    return dict(found)


def constraints() -> dict[str, Entry]:
    return {name: entry for topic in topics().values() for name, entry in topic.constraints.items()}


def costs() -> dict[str, Entry]:
    return {cost.name: cost for topic in topics().values() for cost in topic.costs}


@cache
def _tests() -> list[tuple[str, Path, str]]:
    """Lists the name, the file and the source of every test."""
    return [
        (found[1], path, found[2])
        for path, source in _sources("tests").items()
        for found in re.finditer(r"(?ms)^def (test_\w+)(.*?)(?=^[@\w]|\Z)", source)
    ]


def binds_tests(constraint: str) -> list[str]:
    """Links the tests that solve a case with the constraint and without it."""
    call = re.compile(rf'binds\(\s*"{constraint}"')
    return [_link(name, path) for name, path, source in _tests() if call.search(source)]


def _link(text: str, path: Path) -> str:
    return f"[{text}](../{path.relative_to(ROOT).as_posix()})"


def _code(files: Iterable[Path]) -> str:
    return ", ".join(_link(path.relative_to(ROOT / "epm").as_posix(), path) for path in dict.fromkeys(files))


def _row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join([_row(header), "|---" * len(header) + "|", *map(_row, rows)])


def _text(entry: Entry) -> Iterator[str]:
    for is_definition, items in groupby(entry.items, lambda item: bool(re.fullmatch(_DEFINITION, item))):
        if is_definition:
            yield "\n".join(f"- {item}" for item in items)
        else:
            yield from (f"$$\n{item[2:-2].strip()}\n$$" if item.startswith("$$") else item for item in items)


def _topic(topic: Topic) -> str:
    parts = list(_text(topic.about)) if topic.about else []
    for name, entry in topic.constraints.items():
        tests, results = ", ".join(binds_tests(name)), ", ".join(entry.results)
        facts = {"Papers": entry.papers, "Code": _code(entry.files), "Test": tests, "Results": results}
        quoted = "\n".join(f"> - **{head}:** {fact}" for head, fact in facts.items() if fact)
        parts += [f"### `{name}`", *_text(entry), quoted]
    return "\n\n".join(parts)


def _notation() -> str:
    """Makes a table of each run of definitions in epm/model/variables.py, under the heading that it has there."""
    about, parts = topics()["variables"].about, []
    assert about
    for item in about.items:
        if item.endswith(":"):
            parts += ["", f"## {item[:-1]}", "", _table(("Symbol", "Meaning"), [])]
        elif found := re.fullmatch(_DEFINITION, item):
            parts.append(_row(found.groups()))
    return "\n".join(parts).strip()


def _variables() -> str:
    slack = Slack.declared()[0]
    rows = [
        (f"${each.symbol}$", f"`{each}`", each.unit, "yes" if isinstance(each, Link) else "", each.meaning)
        for each in sorted(Variable.declared())
        if not isinstance(each, Slack)
    ]
    rows.append((f"${slack.symbol}$", "`<limit>_missed`", slack.unit, "", slack.meaning))
    return _table(("Symbol", "Name in the code", "Unit", "Link", "Meaning"), rows)


def _costs() -> str:
    rows = (
        (name, cost.items[0], "yes" if name in PENALTIES else "", cost.papers, _code(cost.files))
        for name in COMPONENTS
        for cost in [costs()[name]]
    )
    return _table(("Component", "Cost in one year", "Penalty", "Papers", "Code"), rows)


def formulation() -> str:
    template = (DOCS / "formulation.template").read_text("utf-8")
    placed = re.findall(r"\{\{(\w+)\}\}", template)
    rest = (
        f"## {name.replace('_', ' ').capitalize()}\n\n{_topic(topic)}"
        for name, topic in topics().items()
        if name not in placed and (topic.constraints or topic.costs)
    )
    parts = {name: _topic(topic) for name, topic in topics().items()}
    parts |= {"notation": _notation(), "variables": _variables(), "costs": _costs(), "rest": "\n\n".join(rest)}
    page = re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], template)
    page = re.sub(rf"(?<!### )`({'|'.join(constraints())})`(?! \|)", r"[`\1`](#\1)", page)
    # Markdown would read `}_{` as the start of italics. LaTeX ignores the space.
    return re.sub(r"\$\$[^$]+\$\$|\$[^$]+\$", lambda maths: re.sub(r"(?<![A-Za-z0-9])_", "_ ", maths[0]), page)


def index(paper: str) -> str:
    """Fills in a paper's table of equations. The numbers, the subject, the test's name and further code are kept."""
    model = topics()["model"].about
    assert model
    anchors = {f"[`{name}`](formulation.md#{name})": entry for name, entry in constraints().items()}
    anchors |= {f"[Cost: {name}](formulation.md#the-objective)": entry for name, entry in costs().items()}
    anchors["[The objective](formulation.md#the-objective)"] = model
    file_of = {name: path for name, path, _ in _tests()}

    def fill(row: re.Match[str]) -> str:
        numbers, subject, _, code, test, _ = (cell.strip() for cell in row[0].strip("|").split("|"))
        cited = {link: entry for link, entry in anchors.items() if entry.cites(paper) & set(numbers.split(", "))}
        files = [path for entry in cited.values() for path in entry.files]
        files += (ROOT / path for path in re.findall(r"\(\.\./(.+?)\)", code) if (ROOT / path).exists())
        results = dict.fromkeys(table for entry in cited.values() for table in entry.results)
        name = re.findall(r"test_\w+", test)[0]
        return _row((numbers, subject, ", ".join(cited), _code(files), _link(name, file_of[name]), ", ".join(results)))

    return re.sub(r"(?m)^\| [\d, ]+(?:\|[^|\n]*){5}\|$", fill, (DOCS / INDEXES[paper]).read_text("utf-8"))


def pages() -> dict[Path, str]:
    return {DOCS / "formulation.md": formulation()} | {DOCS / name: index(paper) for paper, name in INDEXES.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8", newline="\n")
