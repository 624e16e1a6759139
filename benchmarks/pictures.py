"""Makes the manual's picture of the branching drain again: python -m benchmarks.pictures"""

import tempfile

from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

import foamopt
from benchmarks.pages import DOCS
from foamopt.resources import BUNDLED_CASES

_SILT_AND_GRAVEL = ListedColormap(["#ddcca0", "#d55e00"])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        case = foamopt.load_case(BUNDLED_CASES / "branching_drain")
        design = foamopt.run(case, out=scratch, accuracy="off").design().discrete
        layout = foamopt.Evaluator(case, f"{scratch}/layout").space.layout
    figure = Figure((8, 4.2), layout="constrained")
    for axes, title, density in zip(
        figure.subplots(1, 2), ("Reference", "Optimised"), (layout, design), strict=True
    ):
        gravel = density[:, :, 0, 1].T
        axes.imshow(gravel, _SILT_AND_GRAVEL, origin="lower", extent=(0, 12, 0, 12), interpolation="nearest")
        axes.annotate("outlet", (0, 6), (-2.3, 6), va="center", arrowprops={"arrowstyle": "<-"})
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(DOCS / "images" / "branching_drain.png", dpi=110)


if __name__ == "__main__":
    main()
