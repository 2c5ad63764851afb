"""A widget that wraps a model: its controls start from any model given to it, and change only what they name."""

import inspect
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

from .computed import same
from .dashboard import Dashboard


class ModelWidget(Dashboard):
    """A dashboard with a ``model``.

    The model on show is the *base* (the default, a preset's or the user's) with the moved controls applied to it.
    So whatever the controls cannot express, such as an unusual law, is kept until a control replaces it. A setting
    named like one of the model's arguments needs no code. A preset may hold a ``"model"``, or a function that builds
    one.
    """

    accepts: ClassVar[tuple[type, ...]] = ()  # the classes of model that it can show; by default, the default's

    def __init__(self, model: Any = None, **options: Any) -> None:
        """Open the widget on ``model``, or on its default. The class's help lists the ``options``."""
        self._default_model = self.default_model()
        super().__init__(**options, **({} if model is None else {"model": model}))

    def default_model(self) -> Any:
        """The model shown when none is given."""
        raise NotImplementedError

    def read_model(self, model: Any) -> dict[str, Any]:
        """The value of each setting that shapes the model. None greys out a control that does not apply."""
        return {name: getattr(model, name) for name in self._settings if name in arguments_of(model)}

    def model_changes(self, base: Any, moved: frozenset[str]) -> dict[str, Any]:
        """The arguments to replace in ``base``, given the names of the settings that now differ from it."""
        return {name: self[name] for name in moved if name in arguments_of(base)}

    def build_model(self, base: Any, moved: frozenset[str]) -> Any:
        """The model to show. Override this only if a control changes the model's class."""
        changes = self.model_changes(base, moved)
        return base.replace(**changes) if changes else base

    @property
    def model(self) -> Any:
        """The model on show. Assigning one moves the controls and redraws."""
        return self["model"]

    @model.setter
    def model(self, model: Any) -> None:
        self.set(model=model)

    def setup_code(self) -> list[str]:
        kind = type(self.model)
        reminder = (
            [] if kind.__module__.startswith("infocredit.") else [f"# First define your own model, {kind.__name__}."]
        )
        return [*reminder, f"model = {self.model!r}"]

    def _defaults(self) -> dict[str, Any]:
        return self._merge(super()._defaults(), {"model": self._default_model})

    def _merge(self, wanted: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        changes = dict(changes)
        if "model" in changes:
            model = changes.pop("model")
            model = model() if inspect.isroutine(model) else model
            accepted = self.accepts or (type(self._default_model),)
            if not isinstance(model, accepted):
                raise TypeError(f"model must be a {' or '.join(kind.__name__ for kind in accepted)}; got {model!r}")
            read = self.read_model(model)
            wanted = super()._merge(wanted, {name: value for name, value in read.items() if value is not None})
            wanted |= {
                "base model": model,
                "base values": {name: wanted[name] for name, value in read.items() if value is not None},
                "greyed out": frozenset(name for name, value in read.items() if value is None),
            }
        return super()._merge(wanted, changes)

    def _derive(self, before: Mapping[str, Any]) -> None:
        values = self._state.values
        base, base_values = values["base model"], values["base values"]
        if before.get("base model") is base and all(same(values[name], before[name]) for name in base_values):
            values["model"] = before["model"]
        else:
            moved = frozenset(name for name, value in base_values.items() if not same(values[name], value))
            values["model"] = self.build_model(base, moved) if moved else base


_signature = cache(inspect.signature)


def arguments_of(model: Any) -> Mapping[str, Any]:
    """The keywords that build a model of this class."""
    kind: type = type(model)
    return _signature(kind).parameters
