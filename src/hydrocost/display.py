"""Shows a result as plain text in a terminal, and as a table in a notebook. Users' text stays text."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from hydrocost.text import printable


def round_estimate(amount: float) -> float:
    """Rounds to three significant digits: no estimate is good for more."""
    value = float(f"{amount:.3g}")
    return int(value) if value >= 100 else value


@dataclass(frozen=True)
class Overview:
    """A title, labelled lines and warnings."""

    title: str
    lines: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()

    def to_text(self, with_warnings: bool = True) -> str:
        width = max((len(label) for label, _ in self.lines), default=0)
        lines = [f"  {label:<{width}}  {text}" for label, text in self.lines]
        warnings = [f"Warning: {warning}" for warning in self.warnings if with_warnings]
        return printable("\n".join([self.title, *lines, *warnings]))

    def to_html(self) -> str:
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{_escape(label)}</th><td {left}>{_escape(text)}</td></tr>"
            for label, text in self.lines
        )
        warnings = "".join(f"<p>Warning: {_escape(warning)}</p>" for warning in self.warnings)
        # Without these classes, Jupyter typesets what lies between two "US$" as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{_escape(self.title)}</strong></p><table>{rows}</table>{warnings}</div>"
        )


def _escape(text: str) -> str:
    return escape(printable(text))


class Displayable(ABC):
    """A result that shows its overview. A dataclass needs `repr=False` to inherit that."""

    @abstractmethod
    def overview(self) -> Overview:
        """Gives the main figures, rounded for reading."""

    def __repr__(self) -> str:
        return self.overview().to_text()

    def _repr_html_(self) -> str:
        return self.overview().to_html()


def describe_caveat(source_id: str, caveat: str) -> str:
    return f"Costs from {source_id}: {caveat}."
