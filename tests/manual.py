"""The code in the manual, for tests to run."""

import re
from pathlib import Path


def blocks(page, language):
    text = (Path(__file__).parents[1] / "docs" / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL)
