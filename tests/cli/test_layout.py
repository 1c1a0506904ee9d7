import re

import pytest
from helpers import ROOT

RUNTIME = ["engine/runtime/"]
QUBO = [*RUNTIME, "engine/qubo/"]
MODEL = [*QUBO, "engine/model/"]
TRANSFORM = [*MODEL, "engine/transform/"]
SCHEDULE = [*TRANSFORM, "engine/schedule/"]
SEARCH = [*SCHEDULE, "engine/exact/", "engine/search/"]
EMULATOR = [*QUBO, "embed/", "engine/emulator/"]
MAY_INCLUDE = {
    "embed/": ["engine/runtime/random.hpp"],
    "engine/runtime/": [],
    "engine/qubo/": RUNTIME,
    "engine/model/": QUBO,
    "engine/transform/": MODEL,
    "engine/schedule/": TRANSFORM,
    "engine/exact/": SCHEDULE,
    "engine/search/": SEARCH,
    "engine/emulator/": EMULATOR,
    "engine/decompose/": SEARCH + EMULATOR,
    "formats/": [*MODEL, "embed/"],
}


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_a_folder_includes_only_the_layers_below_it(folder):
    sources = list((ROOT / folder).rglob("*.?pp"))
    assert sources
    for source in sources:
        for included in re.findall(r'#include "(.*)"', source.read_text()):
            assert included.startswith((folder, *MAY_INCLUDE[folder])), source


def test_the_library_is_the_one_way_into_the_engine():
    sources = [*(ROOT / "tools").rglob("*.?pp"), *(ROOT / "formats").rglob("*.?pp")]
    callers = [source for source in sources if re.search(r"[ =(]minimise\([a-z]", source.read_text())]
    assert callers == [ROOT / "tools/library/solve.cpp"]
