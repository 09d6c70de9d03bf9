"""What every learner shares: scikit-learn's estimator protocol, without importing scikit-learn."""

import copy
import inspect
from typing import Any, ClassVar, Self

from prefwidgets.core.checks import suggestion


class Learner:
    """Lets scikit-learn clone a learner, tune it and put it in a pipeline.

    A subclass's constructor checks each argument, and keeps it in an attribute of the same name.
    Its `fit` adds at least one attribute more.
    """

    #: scikit-learn's word for the kind of learner, such as "regressor", if it has one.
    _estimator_type: ClassVar[str | None] = None

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The learner's settings.

        Parameters
        ----------
        deep : bool, default True
            Has no effect, since no learner holds another. scikit-learn passes it.

        Returns
        -------
        dict
            The value of each argument of the constructor.

        Examples
        --------
        >>> import prefwidgets as pw
        >>> pw.models.SVDD(q=2).get_params()
        {'q': 2.0, 'C': 1.0}
        """
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        """Change settings, and forget what was learned with the old ones.

        Parameters
        ----------
        **params
            Arguments of the constructor. If one is refused, nothing changes.

        Returns
        -------
        self

        Examples
        --------
        >>> import prefwidgets as pw
        >>> pw.models.SVDD().set_params(q=8)
        SVDD(q=8.0, C=1.0)
        """
        settings = self.get_params()
        for name in params:
            if name not in settings:
                raise ValueError(
                    f"{type(self).__name__} has no setting {name!r}. {suggestion(name, settings)}"
                )
        if params:
            self.__dict__ = vars(type(self)(**settings | params))
        return self

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.get_params().items())
        return f"{type(self).__name__}({settings})"

    def __sklearn_clone__(self) -> Self:
        # The default way refuses a constructor that converts an argument.
        return type(self)(**copy.deepcopy(self.get_params()))

    def __sklearn_is_fitted__(self) -> bool:
        return bool(vars(self).keys() - vars(self.__sklearn_clone__()).keys())

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        is_regressor = self._estimator_type == "regressor"
        return Tags(
            estimator_type=self._estimator_type,
            target_tags=TargetTags(required=is_regressor),
            regressor_tags=RegressorTags() if is_regressor else None,
        )
