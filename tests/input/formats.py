"""A small clean file of every format, how it is read, and ways to damage it."""

import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import openpyxl

import matheur
from matheur.api.problems import example_path
from matheur.assess.reading import read_fronts
from matheur.instances.periodic.cordeau import read_plan
from matheur.instances.portfolio.sheets import sheets_bytes
from matheur.study.reading import read_study


@dataclass(frozen=True)
class Format:
    """`number` has a {} where `usual` stands in the text. `miscounted` and `repeated` replace."""

    text: str
    read: Callable
    number: str
    usual: str
    miscounted: tuple[str, str] | None
    repeated: tuple[str, str] | None
    keys: str | None = None  # a pattern of the words that may be in any case
    is_signed: bool = False

    def changed(self, old, new):
        assert old in self.text
        return self.text.replace(old, new, 1)

    def with_number(self, word):
        return self.changed(self.number.format(self.usual), self.number.format(word))


VRP = """\
NAME : Café-k2
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4.5
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
STOPS = "name,x,y,demand\nYard,0,0,0\nCafé,3,0,4\nMill,3,4,5.5\n"
SQUARE = "from,Yard,Café,Mill\nYard,0,3,9.5\nCafé,4,0,4\nMill,5,7,0\n"
PAIRS = """\
from,to,distance
Yard,Café,3
Yard,Mill,9.5
Café,Yard,4
Café,Mill,4
Mill,Yard,5
Mill,Café,7
"""
LP = """\
Maximize multi-objectives
 gain: Priority=2 Weight=1
   2 a + 3 café
 use: Priority=1 Weight=-1
   a + 2 café
Subject To
 both: a + café <= 2
 one: 1 <= a - café <= 4
Bounds
 -1 <= a <= 2.5
Binaries
 café
End
"""
MPS = """\
NAME          small
OBJSENSE
    MAX
ROWS
 N  gain
 N  use
 L  both
COLUMNS
    M         'MARKER'                 'INTORG'
    a         gain      2              use       1
    a         both      1
    café      gain      3              both      1
    M         'MARKER'                 'INTEND'
RHS
    RHS       both      2.5
RANGES
    R         both      4
BOUNDS
 UP BOUND     a         2
ENDATA
"""
MODES = """\
activity,predecessors,duration,money
dig,,4,0
dig,,3,600.5
café,dig,10,0
open,dig café,2,50
"""
PSPLIB = """\
****************************************
jobs (incl. supersource/sink ):  3
****************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          1           2
   2        2          1           3
   3        1          0
****************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     4       7    6
         2     9       2    1
  3      1     0       0    0
****************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    9    8
"""
PROPERTIES = """\
# Café
skill.number=1
employee.number=1
employee.0.salary=9000.5
employee.0.skill.number=1
employee.0.skill.0=0
task.number=2
task.0.cost=4.0
task.0.skill.number=1
task.0.skill.0=0
task.1.cost=2.0
task.1.skill.number=0
graph.arc.number=1
graph.arc.0=0 1
"""
CORDEAU = "1 1 2 2\n0 50\n0 50\n0 0 0 0 0 0 0\n1 3 4.5 0 10 1 2 1 2\n2 6 8 0 7 2 1 3\n"
RESULT = """\
{
 "format": 1,
 "problem": "routing",
 "status": "partial",
 "stop_reason": "time_limit",
 "objectives": [{"name": "Café", "sense": "min"}, {"name": "longest_route", "sense": "min"}],
 "cutoff": 30,
 "unexplored": [{"best": [19, null], "worst": [null, 11]}],
 "seconds": 1.5,
 "points": [
  {"values": [18, 12], "solution": {"routes": [[2, 1], [3]]}, "proven": true, "found_at": 0.5}
 ]
}
"""
STUDY = """\
seeds = 3
evaluations = 200
methods = ["nsga2", {name = "spea2", label = "Café"}]

[[instances]]
generate = "routing"
customers = 4
"""
_WORDS, _JSON_KEYS, _HEADER = r"[A-Za-z_.]+", r'"(problem|name)":', r"\A.*"


def instance(path, **options):
    return matheur.read(path, **options).fingerprint()


def stops(path):
    problem = matheur.read(path, capacity=10)
    return problem.names, problem.demands.tolist(), problem.coordinates.tolist()


def matrix(path):
    (beside := path.with_name("beside.csv")).write_text(STOPS, encoding="utf-8")
    return matheur.read(beside, capacity=10, matrix=path).distances.tolist()


def network(path):
    return matheur.generate("crashing", network=path).fingerprint()


def periodic_plan(path):
    return read_plan(path, _periodic())


def fronts(path):
    runs, names = read_fronts(path)
    return [run.tolist() for run in runs], [name.lower() for name in names or ()]


def study(path):
    read = read_study(path)
    hashes = [read.instance(name).problem.fingerprint() for name in read.instances]
    return hashes, list(read.methods), read.seeds, read.evaluations


@cache
def _periodic():
    return matheur.generate("periodic", customers=2, days=2)


def _example(problem, key, miscounted=None):
    """The example, whose first two parts get one name for a repetition."""
    text = example_path(problem).read_text(encoding="utf-8")
    _, first, second, *_ = (x for x in re.findall(r'"name": "[^"]*"', text) if "dairy" not in x)
    usual = re.search(rf'"{key}": ([\d.]+)', text)[1]
    return Format(text, instance, f'"{key}": {{}}', usual, miscounted, (second, first), _JSON_KEYS)


_ACTIVITIES = [
    {"name": "dig", "modes": [{"duration": 4}, {"duration": 3, "costs": {"money": 600}}]},
    {"name": "café", "predecessors": ["dig"], "modes": [{"duration": 10}]},
]
_CRASHING = {"problem": "crashing", "costs": ["money"], "activities": _ACTIVITIES}

FORMATS = {
    "a.vrp": Format(
        VRP, instance, "\n2 {}\n", "4", ("DIMENSION : 3", "DIMENSION : 4"), ("3 5", "2 5"), _WORDS
    ),
    "a.sol": Format(
        "Route #1: 2 1\nRoute #2: 3\nCost 18\n",
        matheur.read_sol, "#2: {}", "3", None, ("#2", "#1"), _WORDS,
    ),
    "stops.csv": Format(STOPS, stops, "0,{}\n", "4", ("5.5", "5.5,1"), ("Mill", "Café"), _HEADER),
    "square.csv": Format(
        SQUARE, matrix, "Mill,{}", "5", ("Mill,5,7,0\n", ""), ("\nMill", "\nYard"), _HEADER
    ),
    "pairs.csv": Format(
        PAIRS, matrix, "Café,{}", "7", ("Mill,Yard,5\n", ""), ("Mill,Café", "Mill,Yard"), _HEADER
    ),
    "a.lp": Format(
        LP, instance, "+ {} café", "3", ("End\n", ""), ("use:", "gain:"), r"(?m)^\w.*|\w+=", True
    ),
    "a.mps": Format(
        MPS, instance, "gain      {}", "3", ("both      1", "both"), ("N  use", "N  gain"),
        r"(?m)^\w+|'\w+'| [NL] |UP", True,
    ),
    "portfolio.json": _example("portfolio", "learning_rate", ('"periods": 6', '"periods": 7')),
    "crashing.json": Format(
        json.dumps(_CRASHING, indent=1, ensure_ascii=False),
        instance, '"duration": {}', "4", None, ('"café"', '"dig"'), _JSON_KEYS,
    ),
    "modes.csv": Format(
        MODES, instance, "dig,{}", "10", (",50", ",50,1"), ("money", "money,money"),
        "activity|predecessors|duration",
    ),
    "a.mm": Format(
        PSPLIB, instance, "1     {}  ", "4", ("):  3", "):  4"), ("R 1  N 1", "N 1  N 1"), _WORDS
    ),
    "a.sm": Format(
        PSPLIB.replace("2        2 ", "2        1 ").replace("         2     9       2    1\n", ""),
        network, "1     {}  ", "4", ("1           3", "2           3"),
        ("  3      1", "  2      1"), _WORDS,
    ),
    "a.rcp": Format(
        "3 1\n9\n0 0 1 2\n4 7 1 3\n0 0 0\n", network, "\n{} 7", "4", ("3 1", "4 1"), None
    ),
    "scheduling.json": _example("scheduling", "salary"),
    "a.conf": Format(
        PROPERTIES, instance, "cost={}", "4.0", ("task.number=2", "task.number=1"),
        ("task.1.cost", "task.0.cost"), _WORDS,
    ),
    "allocation.json": _example("allocation", "rate"),
    "inspection.json": _example("inspection", "size"),
    "periodic.json": _example("periodic", "demand", ('"vehicles": 2', '"vehicles": [2, 2]')),
    "cordeau.txt": Format(CORDEAU, instance, "0 {} 1", "10", ("1 2 2", "1 3 2"), ("2 6", "1 6")),
    "a.res": Format(
        "41.5\n1 1 20.5 17 0 1 2 0\n2 1 20 7 0 2 0\n",
        periodic_plan, "7 0 {} 0", "2", ("\n2 1", "\n3 1"), ("\n2 1", "\n1 1"),
    ),
    "result.json": Format(
        RESULT, lambda path: matheur.load(path).to_json(), "[{}, 12]", "18",
        ("[18, 12]", "[18]"), ('"cutoff"', '"seconds"'), None, True,
    ),
    "front.csv": Format(
        "cost,größe\n1.5,40\n3,20\n", fronts, "3,{}", "20", ("3,20", "3,20,1"),
        ("größe", "cost"), "cost", True,
    ),
    "front.txt": Format(
        "1.5 40\n3 20\n", fronts, "3 {}", "20", ("3 20", "3"), None, None, True
    ),
    "study.toml": Format(
        STUDY, study, "seeds = {}", "3", None, ("Café", "nsga2"), r"\w+ =|instances"
    ),
}  # fmt: skip
TABLES = [name for name in FORMATS if name.endswith(".csv")]


def workbook(text):
    """A table of plain CSV as a workbook."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        cells = line.split(",")
        book.active.append([float(x) if re.fullmatch(r"-?[\d.]+", x) else x or None for x in cells])
    book.save(stream)
    return stream.getvalue()


@cache
def portfolio_workbook():
    return sheets_bytes(matheur.example("portfolio"))


def saved(folder, name, content):
    (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path
