"""Our decoders as scikit-learn estimators. scikit-learn itself is needed only by its own tools."""

import inspect
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _analyses
from ._arrays import Floats, floats
from ._decoders import FittedDecoder
from ._messages import InputError

if TYPE_CHECKING:
    from typing import Self


class _Estimator:
    model_: FittedDecoder

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The keywords of the constructor."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> "Self":
        """Changes keywords of the constructor."""
        for name, value in params.items():
            if name not in self.get_params():
                raise InputError(f"{type(self).__name__} has no keyword `{name}`", "options")
            setattr(self, name, value)
        return self

    def _fit(self, activity: Any, labels: Any, **more: Any) -> "Self":
        values = floats(activity, "the activity")
        keywords = self.get_params() | more
        keywords["no_z_score"] = not keywords.pop("z_score")
        report = _analyses.fit_decoder(
            values, trials={"label": labels}, label="label", progress=False, **keywords
        )
        self.model_ = model = report.model
        self.n_features_in_ = values.shape[1]
        self.coef_ = model.weights * model.scale
        self.intercept_ = model.intercepts - self.coef_ @ model.centre
        return self

    def _tags(self, kind: str) -> Any:
        from sklearn.utils import ClassifierTags, RegressorTags, Tags, TargetTags

        own = ClassifierTags() if kind == "classifier" else RegressorTags()
        return Tags(kind, TargetTags(required=True), **{f"{kind}_tags": own})

    def __repr__(self) -> str:
        keywords = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"{type(self).__name__}({keywords})"


class DecoderClassifier(_Estimator):
    """A built-in classifier, with the keywords of `fit_decoder`. Classes count equally."""

    def __init__(
        self,
        decoder: str = "svm",
        *,
        cost: float | str | None = None,
        alpha: float | str | None = None,
        shrinkage: float | None = None,
        z_score: bool = True,
    ) -> None:
        self.decoder = decoder
        self.cost = cost
        self.alpha = alpha
        self.shrinkage = shrinkage
        self.z_score = z_score

    def fit(self, X: Any, y: Any) -> "Self":
        """Fits trials x units to their classes."""
        self.classes_, numbers = np.unique(np.asarray(y), return_inverse=True)
        return self._fit(X, numbers)

    def predict(self, X: Any) -> NDArray[Any]:
        """Each trial's class."""
        return np.asarray(self.classes_[self.model_.predict(floats(X, "the activity"))])

    def decision_function(self, X: Any) -> Floats:
        """Each trial's score, or for more than two classes trials x classes."""
        scores = self.model_.scores(floats(X, "the activity"))
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def score(self, X: Any, y: Any) -> float:
        """The share of trials that are classified correctly, as in scikit-learn."""
        return float(np.mean(self.predict(X) == np.asarray(y)))

    def __sklearn_tags__(self) -> Any:
        return self._tags("classifier")


class DecoderRegressor(_Estimator):
    """Ridge regression, with its penalty chosen by leave-one-out error unless `alpha` is given."""

    def __init__(self, alpha: float | str | None = None, *, z_score: bool = True) -> None:
        self.alpha = alpha
        self.z_score = z_score

    def fit(self, X: Any, y: Any) -> "Self":
        """Fits trials x units to their values."""
        return self._fit(X, floats(y, "the values"), regress=True)

    def predict(self, X: Any) -> Floats:
        """Each trial's value."""
        return self.model_.predict(floats(X, "the activity"))

    def score(self, X: Any, y: Any) -> float:
        """R squared."""
        truth = floats(y, "the values")
        return float(1 - np.mean((self.predict(X) - truth) ** 2) / truth.var())

    def __sklearn_tags__(self) -> Any:
        return self._tags("regressor")
