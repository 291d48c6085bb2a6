"""Write the example cases and the template again: python cases/make.py"""

from pathlib import Path

import epm
from epm.examples import EXAMPLES

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    targets = {ROOT / "cases" / f"{name}.xlsx": name for name in EXAMPLES}
    for path, example in (targets | {ROOT / "input_templates" / "case.xlsx": None}).items():
        path.unlink(missing_ok=True)
        print(epm.new(path, example=example))


if __name__ == "__main__":
    main()
