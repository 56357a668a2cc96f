"""A scikit-learn classifier as a decoder."""

import copy
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Floats
from ._messages import InputError, warn

Predict = Callable[[Floats], list[int]]


class Fitter:
    """Fits a fresh copy of the classifier at each call."""

    def __init__(self, classifier: Any) -> None:
        has_methods = hasattr(classifier, "fit") and hasattr(classifier, "predict")
        if not has_methods or isinstance(classifier, type):
            raise InputError("`decoder` is a name, or an object with the methods fit and predict")
        self._classifier = classifier
        self._takes_weights = "sample_weight" in inspect.signature(classifier.fit).parameters
        self._has_dropped_weights = False

    def __call__(self, activity: Floats, labels: list[int], weights: Floats) -> Predict:
        base = sys.modules.get("sklearn.base")
        model = (
            base.clone(self._classifier, safe=False) if base else copy.deepcopy(self._classifier)
        )
        if self._takes_weights:
            model.fit(activity, np.array(labels), sample_weight=weights)
        else:
            self._has_dropped_weights |= not np.allclose(weights, weights[0])
            model.fit(activity, np.array(labels))

        def predict(test: Floats) -> list[int]:
            classes = np.asarray(model.predict(test))
            if classes.shape != (len(test),) or not np.isin(classes, labels).all():
                raise InputError("`decoder` must predict one of the training labels for each trial")
            return [int(own) for own in classes]

        return predict

    def warn_of_weights(self) -> None:
        if self._has_dropped_weights:
            warn(
                "the classifier's fit takes no sample_weight, so conditions with more trials "
                "counted for more in training"
            )
