"""Recognising, reading and writing MIPs: MPS and LP files."""

import re
from collections.abc import Mapping
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.input.writing import write_by_suffix
from matheur.instances.mip.aliases import restore_names
from matheur.instances.mip.lp import LpReader
from matheur.instances.mip.mps import read_mps
from matheur.instances.mip.writer import lp_text, mps_text
from matheur.io.places import product_at
from matheur.io.text import check_lines, read_text, stem_of, suffix_of
from matheur.models.mip.problem import MipProblem

_MPS = re.compile(r"^[ \t]*+ROWS[ \t:]*+$", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(
    r"^[ \t]*+(min|max)(imi[sz]e|imum)?[ \t]*+(multi-obj|\S*:|$)", re.IGNORECASE | re.MULTILINE
)
# The objectives are kept as a dense table.
_MAX_COSTS = 20_000_000


def is_mip(path: Path) -> bool:
    text = read_text(path)
    return bool(_MPS.search(text) or _LP.search(text))


def read_mip(path: Path, bounds: Mapping[str, float] | str | None = None) -> MipProblem:
    text, suffix = read_text(path), suffix_of(path)
    check_lines(path, text)
    is_mps = suffix in (".mps", ".mop") or (suffix != ".lp" and _MPS.search(text))
    builder = read_mps(path, text) if is_mps else LpReader(path).read(text)
    restore_names(builder, text)
    builder.name = stem_of(path, "mip")
    if len(builder.objectives) < 2:
        found = "only one objective" if builder.objectives else "no objective"
        cure = (
            "Give each its own N row" if is_mps else "List them under 'Minimize multi-objectives'"
        )
        raise InputError.at(path, None, f"has {found}, and a front needs two or more. {cure}.")
    try:
        product_at(
            (), _MAX_COSTS, objectives=len(builder.objectives), variables=len(builder.variables)
        )
        problem = builder.problem()
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error
    return problem if bounds is None else problem.with_bounds(bounds)


def write_mip(problem: MipProblem, path: Path) -> None:
    write_by_suffix(problem, path, {".mop": mps_text, ".mps": mps_text, ".lp": lp_text})
