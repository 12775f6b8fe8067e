from pathlib import Path

import matheur

FILE = Path(__file__).parents[1] / "fixtures" / "files" / "exact_2d.vrp"


def test_exact_distances_give_the_enumerated_front():
    result = matheur.solve(matheur.read(FILE, precision=2))
    costs, longest = result.values.T.tolist()
    assert (result.status, costs) == ("complete", [76.31, 77.98, 83.05, 84.94, 91.29, 94.88])
    assert longest == [41.45, 40.98, 34.86, 33.65, 26.55, 26.08]


def test_exact_distances_keep_three_decimals_by_default():
    assert matheur.read(FILE).fingerprint() == matheur.read(FILE, precision=3).fingerprint()
    assert matheur.read(FILE).fingerprint() != matheur.read(FILE, precision=0).fingerprint()
