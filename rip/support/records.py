"""Frozen dataclasses that are quick to define."""

import dataclasses
from typing import Any, NoReturn, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def record(cls: type[T]) -> type[T]:
    """`dataclass` compiles six methods for each class, at every start. Records share theirs."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or it would work out a signature
    cls = dataclasses.dataclass(init=False, repr=False, eq=False)(cls)
    for name, method in _METHODS.items():
        setattr(cls, name, method)
    return cls


def _fill(self: Any, *in_order: object, **given: object) -> None:
    fields, values = self.__dataclass_fields__, vars(self)
    values.update(zip(list(fields)[: len(in_order)], in_order, strict=True))
    for name, field in list(fields.items())[len(in_order) :]:
        if name in given:
            values[name] = given.pop(name)
        elif field.default_factory is not dataclasses.MISSING:
            values[name] = field.default_factory()
        elif field.default is not dataclasses.MISSING:
            values[name] = field.default
        else:
            raise TypeError(f"{type(self).__name__} needs {name}")
    if given:
        raise TypeError(f"{type(self).__name__} does not take {', '.join(given)}")
    if check := getattr(self, "__post_init__", None):
        check()


def _values(self: Any) -> tuple[object, ...]:
    return tuple(getattr(self, name) for name in self.__dataclass_fields__)


def _shown(self: Any) -> str:
    pairs = (f"{name}={getattr(self, name)!r}" for name in self.__dataclass_fields__)
    return f"{type(self).__name__}({', '.join(pairs)})"


def _refuse(self: object, name: str, *_: object) -> NoReturn:
    raise dataclasses.FrozenInstanceError(f"{name} cannot be changed")


_METHODS: dict[str, Any] = {
    "__init__": _fill,
    "__repr__": _shown,
    "__eq__": lambda self, other: type(self) is type(other) and _values(self) == _values(other),
    "__hash__": lambda self: hash(_values(self)),
    "__setattr__": _refuse,
    "__delattr__": _refuse,
}
