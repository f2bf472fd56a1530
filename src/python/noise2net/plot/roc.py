"""The ROC curve of one result."""

import math
from typing import Any

import h5py

from .style import BLUE, GREY, RED, PlotError, literal

AUROC_FOR_INSET = 0.95  # above this the curve hugs the frame, and leaves room


def absence_of_curve(file: h5py.File) -> str:
    if "true_edges" not in file:
        return "its true network is not known; give that to infer as the truth"
    if "average_precision" in file.attrs or len(file["true_edges"]) == 0:
        return "that needs both linked and unlinked pairs in the true network"
    return "an earlier release wrote it; noise2net infer makes a result with the curve from it"


def rounded_down(score: float) -> str:
    """Only a perfect score shows as 1."""
    return f"{math.floor(1e4 * score) / 1e4:.4f}"


def roc(axes: Any, file: h5py.File) -> None:
    if "roc" not in file:
        raise PlotError(f"{file.file.filename} has no ROC curve: {absence_of_curve(file)}")
    false, true = file["roc/false_positive_rate"][()], file["roc/true_positive_rate"][()]
    auroc, precision = file.attrs["auroc"], file.attrs["average_precision"]
    scores = f"AUROC {rounded_down(auroc)}\naverage precision {rounded_down(precision)}"
    rule = f"links by {literal(file['rules/name'].asstr()[0])}"

    def draw_on(target: Any) -> None:
        target.plot(false, true, color=BLUE, linewidth=1.2, label=scores)
        found = 1 - file.attrs["srnl"], file.attrs["srel"]
        target.plot(*found, "o", color=RED, markersize=4, label=rule)

    draw_on(axes)
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
    axes.set(xlabel="false positive rate, 1 − SRNL", ylabel="true positive rate, SREL")
    axes.legend(loc="lower right")
    if not AUROC_FOR_INSET < auroc < 1:
        axes.plot([0, 1], [0, 1], color=GREY, linestyle=":", linewidth=0.8, zorder=1)
        return
    # In a sparse network, a tiny share of the unlinked pairs already outnumbers the links.
    inset = axes.inset_axes((0.4, 0.38, 0.55, 0.42))
    draw_on(inset)
    least = false[false > 0].min()
    inset.set_xscale("symlog", linthresh=10 ** math.floor(math.log10(least)), linscale=0.5)
    inset.set(xlim=(-least / 10, 1), ylim=(-0.05, 1.05))
    inset.tick_params(labelsize=6)
