"""Reading a MIP from a file, in whichever of the two formats it is."""

import re
from pathlib import Path

from matheur.core.errors import InputError
from matheur.core.text import read_text
from matheur.instances.mip.lp import LpReader
from matheur.instances.mip.mps import MpsReader
from matheur.models.mip.problem import MipProblem

_MPS = re.compile(r"^[ \t]*ROWS[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(r"^[ \t]*(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE | re.MULTILINE)


def is_mip(path: Path) -> bool:
    text = read_text(path)
    return bool(_MPS.search(text) or _LP.search(text))


def read_mip(path: Path) -> MipProblem:
    text, name = read_text(path), path.name.lower().removesuffix(".gz")
    is_mps = name.endswith((".mps", ".mop")) or (not name.endswith(".lp") and _MPS.search(text))
    draft = (MpsReader if is_mps else LpReader)(path).read(text)
    draft.name = Path(path.name.removesuffix(".gz")).stem
    if len(draft.objectives) < 2:
        found = "only one objective" if draft.objectives else "no objective"
        cure = (
            "Give each its own N row" if is_mps else "List them under 'Minimize multi-objectives'"
        )
        raise InputError.at(path, None, f"has {found}, and a front needs two or more. {cure}.")
    try:
        return draft.problem()
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error
