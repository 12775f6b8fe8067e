"""Run as a script: reads files past the limits under a cap on memory, and prints the refusals."""

import bz2
import gzip
import io
import json
import lzma
import resource
import sys
import zipfile
from pathlib import Path

import matheur
from tests.input.formats import FORMATS, MODES, instance, saved, workbook

CAP = 2**30
HUGE = "900000000"


def _changed(name, old, new):
    return name, lambda: FORMATS[name].changed(old, new)


def _sheet(rows, prologue=""):
    """A workbook with these rows after its own."""
    source, stream = zipfile.ZipFile(io.BytesIO(workbook(MODES))), io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if "worksheets" in name:
                text = prologue + text.replace("</sheetData>", f"{rows}</sheetData>")
            target.writestr(name, text)
    return stream.getvalue()


def _wide_lp():
    objectives = "".join(f" f{n}: x{n}\n" for n in range(20_000))
    return f"Minimize multi-objectives\n{objectives}End\n"


def _wide_portfolio():
    data = json.loads(FORMATS["portfolio.json"].text) | {"periods": 1000}
    data["employees"] = [{"name": n, "capacity": 1, "efficiency": {}} for n in range(10_000)]
    return json.dumps(data)


# The words that the refusal must hold, the file's name, and its content.
CASES = [
    (f"DIMENSION is {HUGE}", *_changed("a.vrp", "DIMENSION : 3", f"DIMENSION : {HUGE}")),
    ("lacks node 4", *_changed("a.vrp", "DIMENSION : 3", "DIMENSION : 10001")),
    (f"customers is {HUGE}", *_changed("cordeau.txt", "1 1 2 2", f"1 1 {HUGE} 2")),
    (f"days is {HUGE}", *_changed("cordeau.txt", "1 1 2 2", f"1 1 2 {HUGE}")),
    (f"task.number is {HUGE}", *_changed("a.conf", "task.number=2", f"task.number={HUGE}")),
    (f"arc.number is {HUGE}", *_changed("a.conf", "arc.number=1", f"arc.number={HUGE}")),
    (f"{HUGE} jobs", *_changed("a.rcp", "3 1", f"{HUGE} 1")),
    ("not mode 3 of job 2", *_changed("a.mm", "2        2 ", f"2 {HUGE} ")),
    (f"periods is {HUGE}", *_changed("portfolio.json", '"periods": 6', f'"periods": {HUGE}')),
    (f"seeds is {HUGE}", *_changed("study.toml", "seeds = 3", f"seeds = {HUGE}")),
    ("1000000 digits", *_changed("periodic.json", '"days": 5', '"days": ' + "9" * 10**6)),
    ("256 MiB", "a.vrp", lambda: gzip.compress(b" " * 2**24) * 256),
    ("256 MiB", "a.vrp", lambda: bz2.compress(b" " * 2**22) * 1024),
    ("256 MiB", "a.vrp", lambda: lzma.compress(b" " * 2**22, preset=0) * 1024),
    ("2,000,000 lines", "a.mps", lambda: "N\n" * 10**7),
    ("10,000,000 values", "a.lp", lambda: "Minimize\n" + "+x" * 11_000_000),
    ("10,000,000 values", "modes.csv", lambda: MODES + "," * (2 * 10**7)),
    ("1,048,576 rows", "modes.csv", lambda: MODES + "1\n" * 1_500_000),
    ("20000 objectives times 20000 variables", "a.lp", _wide_lp),
    ("50 MiB when unpacked", "a.xlsx", lambda: _sheet(" " * 60 * 2**20)),
    ("1,048,576 rows", "a.xlsx", lambda: _sheet(f'<row r="{HUGE}"><c><v>1</v></c></row>')),
    ("XML entities", "a.xlsx", lambda: _sheet("", '<!DOCTYPE a [<!ENTITY b "c">]>')),
    ("lists and objects", "a.json", lambda: b"[" + b"[]," * 67_000_000 + b"[]]"),
    ("keys and values", "result.json", lambda: b"[" + b"1," * 21_000_000 + b"1]"),
    ("points.0.solution", *_changed("result.json", "2, 1", '"a",' * 4 * 10**6 + "1")),
    ("items[0]", "a.json", lambda: json.dumps({"items": [1] * 10**6, "people": []})),
    ("nested too deeply", "a.json", lambda: "[" * 10**6),
    ("nested too deeply", "result.json", lambda: "[" * 101 + "]" * 101),
    ("nested too deeply", "study.toml", lambda: "a = " + "[" * 10**5),
    ("nested too deeply", "study.toml", lambda: "a." * 10**5 + "a = 1"),
    ("1,000,000 characters", "study.toml", lambda: "#" * 2 * 10**6),
    ("10000 employees times", "a.json", _wide_portfolio),
    # Patterns that backtrack would take minutes or hours on these.
    ("not a finite number", *_changed("a.vrp", "4.5", "1" * 10**6 + "x")),
    ("not a number", *_changed("a.mps", "2.5", "1" * 10**6 + "x")),
    ("no End", "a.lp", lambda: "Minimize\n" + "\\* \n" * 10**5),
    ("is neither", "a.sol", lambda: "Route" + " " * 10**6 + "x"),
    ("does not show", "a.txt", lambda: "\n" * 10**5 + "x"),
]


def main(folder):
    for name in FORMATS:  # so that no library is loaded under the cap
        FORMATS[name].read(saved(folder, name, FORMATS[name].text))
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + CAP, mapped + CAP))
    for _, name, content in CASES:
        path = saved(folder, name, content())
        try:
            (FORMATS[name].read if name in FORMATS else instance)(path)
            print("accepted")
        except matheur.InputError as error:
            print(error, flush=True)
        path.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
