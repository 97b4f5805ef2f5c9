"""A country's usual terms, with their sources. Each is a TOML file in presets/."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hydrocost.errors import InputError
from hydrocost.reading.values import read_country, read_currency
from hydrocost.settings import read_toml, suggestion

FOLDER = Path(__file__).parent / "presets"


class Origin(NamedTuple):
    """Where a value came from. `kind` is given, preset, derived, assumed or default."""

    kind: str
    source: str = ""
    note: str = ""


@dataclass(frozen=True)
class Preset:
    name: str
    country: str
    currency: str
    # Printed whenever the preset is used.
    caveat: str
    # The least and the most for which its values are meant.
    capacity_kw: tuple[float, float]
    # By key, as a scenario would write them.
    values: Mapping[str, Any]
    origins: Mapping[str, Origin]
    # A source's short name and date -> its full citation.
    citations: Mapping[str, str]


def _list_bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def find_preset_for(country: str) -> str | None:
    """Gives the name of the country's preset, if it has one."""
    return next((name for name in _list_bundled() if load_preset(name).country == country), None)


def load_preset(name: object, folder: Path = Path()) -> Preset:
    """Takes a bundled preset's name or country code, or the path from `folder` of a user's own file."""
    if not isinstance(name, str | Path):
        raise InputError(f"preset must be a name or a path, not {name!r}")
    text, bundled = str(name).strip(), _list_bundled()
    if text.lower().endswith(".toml"):
        return _read_preset(folder / Path(text).expanduser())
    if path := bundled.get(text.lower()) or bundled.get(find_preset_for(text.upper()) or ""):
        return _read_preset(path)
    raise InputError(f"There is no preset {text[:60]!r}; {suggestion(text, bundled)}")


def _read_preset(path: Path) -> Preset:
    data = read_toml(path)
    try:
        short = {key: f"{source['name']} ({source['date']})" for key, source in data["sources"].items()}
        least, most = data.get("capacity_kw", (0, "inf"))
        return Preset(
            name=path.stem,
            country=read_country(data["country"]),
            currency=read_currency(data["currency"]),
            caveat=str(data.get("caveat", "")),
            capacity_kw=(float(least), float(most)),
            values={key: entry["value"] for key, entry in data["values"].items()},
            origins={
                key: Origin("preset", short[entry["source"]], str(entry.get("note", "")))
                for key, entry in data["values"].items()
            },
            citations={
                short[key]: str(source.get("citation", "")) for key, source in data["sources"].items()
            },
        )
    except KeyError as error:
        raise InputError(
            f"The preset {path} lacks {error}. Compare it with {FOLDER / 'nepal.toml'}"
        ) from error
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is not laid out as a preset. Compare it with {FOLDER / 'nepal.toml'}"
        ) from error
