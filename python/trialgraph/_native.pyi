from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any, TypeAlias, final

_Path: TypeAlias = str | PathLike[str]
_Paths: TypeAlias = _Path | Sequence[_Path]
_Texts: TypeAlias = str | Sequence[str]

__all__ = ["Error", "Note", "Report", "Studies", "Table", "__version__", "_run_command", "diff", "map", "open"]
__version__: str

class Error(Exception):
    kind: str
    message: str
    file: str | None
    line: int | None
    column: int | None
    hint: str | None

class Note(UserWarning):
    kind: str
    message: str
    file: str | None
    line: int | None
    column: int | None
    hint: str | None

@final
class Table:
    @property
    def columns(self) -> list[str]: ...
    def __len__(self) -> int: ...
    def __bool__(self) -> bool: ...
    def __iter__(self) -> Iterator[dict[str, Any]]: ...
    def __getitem__(self, index: int, /) -> dict[str, Any]: ...
    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object: ...
    def to_pandas(self) -> Any: ...
    def to_polars(self) -> Any: ...
    def write(self, path: _Path, *, format: str | None = None) -> None: ...
    def _repr_html_(self) -> str: ...

@final
class Report:
    def __bool__(self) -> bool: ...
    @property
    def conforms(self) -> bool: ...
    @property
    def findings(self) -> Table: ...
    @property
    def counts(self) -> dict[str, int]: ...
    def write(self, path: _Path, *, format: str | None = None) -> None: ...
    def _repr_html_(self) -> str: ...

@final
class Studies:
    @property
    def names(self) -> list[str]: ...
    def query(
        self, query: str, /, *, infer: bool = False, timeout: float | None = None, **parameters: str | int
    ) -> Table: ...
    def describe(self, class_: str | None = None, /) -> Table: ...
    def validate(
        self,
        *,
        checks: _Texts | None = None,
        shapes: _Paths | None = None,
        terminology: _Paths | None = None,
        guide: _Paths | None = None,
        skip: _Texts | None = None,
        baseline: _Path | None = None,
    ) -> Report: ...
    def write(self, path: _Path, *, to: str | None = None, format: str | None = None) -> list[str]: ...
    def to_pyoxigraph(self) -> Any: ...
    def to_rdflib(self) -> Any: ...

def open(
    *paths: _Paths,
    store: _Path | None = None,
    study: _Texts | None = None,
    pair: _Texts | None = None,
    mapping_set: _Paths | None = None,
    model: _Path | None = None,
    class_: str | None = None,
    name: str | None = None,
    base: str | None = None,
    keep_private: bool = False,
    latest: bool = False,
) -> Studies: ...
def diff(old: _Path | Studies, new: _Path | Studies) -> Table: ...
def map(
    terms: str | Sequence[str | None],
    *,
    to: str | None = None,
    codelist: str | None = None,
    mapping_set: _Paths | None = None,
    store: _Path | None = None,
    context: str | Sequence[str | None] | None = None,
    context_column: Sequence[str | None] | None = None,
    kind: str | None = None,
    top: int | None = None,
    from_athena: _Path | None = None,
) -> Table: ...
def _run_command(arguments: Sequence[str]) -> int: ...
