"""The geometry of neural population codes.

Each analysis takes a recording's path, or data in memory, and returns a `Report`:

    population = neurogeom.Population(counts, trials)
    report = neurogeom.geometry(population, by=["context", "value", "action"])
    report.to_frame()
    report.save("geometry.svg")
"""

from . import _analyses
from ._analyses import *  # noqa: F403
from ._calls import merge
from ._decoders import FittedDecoder
from ._engine import ScoreResult, load, score_test
from ._estimators import DecoderClassifier, DecoderRegressor
from ._messages import AnalysisWarning, InputError
from ._native import VERSION
from ._network import Network, NetworkRun
from ._plain import (
    PermutationResult,
    ccgp,
    compare_matrices,
    compare_trains,
    dissimilarities,
    fisher_information,
    parallelism,
    permutation_test,
)
from ._recordings import (
    ConditionMeans,
    ContinuousSpikes,
    Population,
    Recording,
    Traces,
    TrialSpikes,
)
from ._report import LabelledArray, Report

__version__ = VERSION

__all__ = [
    "AnalysisWarning",
    "ConditionMeans",
    "ContinuousSpikes",
    "DecoderClassifier",
    "DecoderRegressor",
    "FittedDecoder",
    "InputError",
    "LabelledArray",
    "Network",
    "NetworkRun",
    "PermutationResult",
    "Population",
    "Recording",
    "Report",
    "ScoreResult",
    "Traces",
    "TrialSpikes",
    "ccgp",
    "compare_matrices",
    "compare_trains",
    "dissimilarities",
    "fisher_information",
    "load",
    "merge",
    "parallelism",
    "permutation_test",
    "score_test",
]
__all__ += _analyses.__all__

# Pickles name a class by its module, and the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
