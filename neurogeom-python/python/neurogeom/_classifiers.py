"""A scikit-learn classifier as a decoder."""

import copy
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Floats, count, is_a
from ._messages import InputError, warn

Predict = Callable[[Floats], list[int]]


def _weights_keyword(model: Any) -> str | None:
    """The keyword by which `fit` takes the trials' weights, through pipelines and searches."""
    if is_a(model, "sklearn.pipeline", "Pipeline"):
        name, last = model.steps[-1]
        inner = _weights_keyword(last)
        return f"{name}__{inner}" if inner else None
    if is_a(model, "sklearn.model_selection._search", "BaseSearchCV"):
        return _weights_keyword(model.estimator)
    return "sample_weight" if "sample_weight" in inspect.signature(model.fit).parameters else None


class Fitter:
    """Fits a fresh copy of the classifier at each call."""

    def __init__(self, classifier: Any, seed: Any) -> None:
        has_methods = hasattr(classifier, "fit") and hasattr(classifier, "predict")
        if not has_methods or isinstance(classifier, type):
            raise InputError("`decoder` is a name, or an object with the methods fit and predict")
        self._classifier = classifier
        self._weights_keyword = _weights_keyword(classifier)
        self._has_dropped_weights = False
        options = classifier.get_params() if hasattr(classifier, "get_params") else {}
        unset = [name for name, value in options.items() if value is None]
        number = count(seed, "seed", most=2**64 - 1) % 2**32
        self._seeds = {name: number for name in unset if name.endswith("random_state")}
        self._weighs_classes = any(
            name.endswith("class_weight") and name not in unset for name in options
        )

    def __call__(self, activity: Floats, labels: list[int], weights: Floats) -> Predict:
        base = sys.modules.get("sklearn.base")
        model = (
            base.clone(self._classifier, safe=False) if base else copy.deepcopy(self._classifier)
        )
        if self._seeds:
            model.set_params(**self._seeds)
        known = np.array(labels)
        if self._weighs_classes:
            # What is left weighs only the conditions within each class.
            weights = weights * np.bincount(known)[known] / np.bincount(known, weights)[known]
        if self._weights_keyword:
            model.fit(activity, known, **{self._weights_keyword: weights})
        else:
            self._has_dropped_weights |= not np.allclose(weights, weights[0])
            model.fit(activity, known)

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
