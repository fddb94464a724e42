"""Data classes for the modules that every start imports.

Importing `dataclasses`, and the code that it compiles for each class, took a quarter of the time
of a small formula.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Self, dataclass_transform

_MISSING: Any = object()


class Field:
    def __init__(self, default: Any, make: Callable[[], Any] | None, metadata: Any) -> None:
        self.name, self.default, self.make, self.metadata = "", default, make, metadata


def field(
    *, default: Any = _MISSING, default_factory: Callable[[], Any] | None = None, **metadata: Any
) -> Any:
    """With ``compare=False`` or ``repr=False`` it is left out of those; other keys are free."""
    return Field(default, default_factory, metadata)


@dataclass_transform(field_specifiers=(field,))
class Record:
    """Its annotated names are its fields. They cannot be assigned to, unless it is `mutable`."""

    _fields: ClassVar[dict[str, Field]] = {}

    def __init_subclass__(cls, mutable: bool = False) -> None:
        cls._fields = dict(cls._fields)
        for name in cls.__annotations__:
            value = vars(cls).get(name, _MISSING)
            cls._fields[name] = value if isinstance(value, Field) else field(default=value)
            cls._fields[name].name = name
        if mutable:
            cls.__setattr__, cls.__hash__ = object.__setattr__, None  # type: ignore[method-assign, assignment]

    def __init__(self, *values: Any, **named: Any) -> None:
        state = vars(self)
        state.update(zip(self._fields, values, strict=False))
        for name, entry in self._fields.items():
            if name not in state:
                state[name] = named.pop(name, entry.make() if entry.make else entry.default)
                if state[name] is _MISSING:
                    raise TypeError(f"{type(self).__name__} needs '{name}'")
        if named or len(values) > len(state):
            raise TypeError(f"{type(self).__name__} got an argument too many: {list(named)}")
        self.__post_init__()

    def __post_init__(self) -> None:
        pass

    @classmethod
    def fields(cls) -> list[Field]:
        return list(cls._fields.values())

    def replace(self, **changes: Any) -> Self:
        return type(self)(**{name: getattr(self, name) for name in self._fields} | changes)

    def _values(self, use: str) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in self.fields() if f.metadata.get(use, True)}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot assign to '{name}' of a {type(self).__name__}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values("compare") == other._values("compare")

    def __hash__(self) -> int:
        return hash(tuple(self._values("compare").values()))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in self._values("repr").items())
        return f"{type(self).__name__}({shown})"
