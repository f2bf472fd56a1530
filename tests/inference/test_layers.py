"""The folders of src/inference are layers, each of which includes only earlier ones."""

import re

LAYERS = [
    "tuning",
    ".",
    "moments",
    "conditioning",
    "samples",
    "covariates",
    "links",
    "answers",
    "differences",
    "estimators",
    "estimators/inverse",
    "estimators/pairs",
    "estimators/fit",
    "estimators/auto",
    "estimators/lagged",
    "estimators/regression",
    "estimators/screened",
    "estimators/spectral",
    "check",
    "procedure",
    "procedure/remedies",
    "procedure/parts",
]


def test_no_folder_includes_a_later_one(root):
    area = root / "src" / "inference"
    folder_of = {path: str(path.parent.relative_to(area)) for path in area.rglob("*.?pp")}
    assert set(folder_of.values()) == set(LAYERS)
    includes = [
        (path, (area.parent if name.startswith("inference/") else path.parent) / name)
        for path in folder_of
        for name in re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)
    ]
    within = [(path, other.resolve()) for path, other in includes if other.exists()]
    assert len(within) > len(folder_of)
    level = {path: LAYERS.index(folder) for path, folder in folder_of.items()}
    assert [(path, other) for path, other in within if level[other] > level[path]] == []
