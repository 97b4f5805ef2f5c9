"""A known table, in random layouts among foreign rows and decoy columns, never gives a wrong number."""

import csv
import random

import openpyxl
import pytest

import hydrocost
from hydrocost.errors import InputError

# For each language: the name, capacity, cost, year and technology; labels for hydro, others and a total; the
# words for a thousand and a million.
LANGUAGES = {
    "USA": (
        "Plant|Installed capacity|Total cost|Year|Fuel",
        "Water|Hydro",
        "Wind|Gas",
        "Total",
        "'000|million",
    ),
    "PER": ("Central|Potencia|Inversión|Año|Tipo", "Hidráulica", "Eólica|Térmica", "Total", "miles|millones"),
    "BRA": ("Usina|Potência|Custo|Ano|Fonte", "PCH|UHE", "UFV|Eólica", "Soma", "mil|milhões"),
    "FRA": (
        "Centrale|Puissance|Coût|Année|Filière",
        "Hydraulique",
        "Éolien|Gaz",
        "Total",
        "milliers|millions",
    ),
    "IDN": ("Nama|Kapasitas|Biaya|Tahun|Jenis", "PLTA|PLTM", "PLTU|PLTS", "Jumlah", "ribu|juta"),
    "NPL": ("आयोजना|क्षमता|लागत|वर्ष|प्रविधि", "जलविद्युत", "सौर्य|वायु", "जम्मा", "हजार|मिलियन"),
}
DECOYS = {
    "O&M cost (USD/yr)": lambda draw: draw.randint(1900, 45_000),
    "Revenue per year": lambda draw: draw.randint(1900, 2050),
    "Retirement year": lambda draw: draw.randint(2030, 2090),
    "Código": lambda draw: draw.randint(1950, 2020),
    "Capacity factor": lambda draw: draw.randint(30, 70),
    "Capacity source": lambda draw: draw.choice(["Study", "Owner"]),
    "Civil works cost (EUR)": lambda draw: draw.randint(10**5, 10**6),
    "Subsidy (USD)": lambda draw: draw.randint(10**5, 10**6),
    "Local currency": lambda draw: draw.choice(["ZAR", "INR"]),
    "Generation (GWh)": lambda draw: draw.randint(5, 900),
    "Fuel displaced": lambda draw: draw.choice(["Diesel", "Coal"]),
}
NAMES = ["Otter", "Total Eren Falls", "Wind River", "Coal Creek", "Río Sumá", "Mean Creek", "Alto 2"]


def make_list(draw):
    """Give a country, the rows of a file, and the plants in it."""
    country = draw.choice(list(LANGUAGES))
    headers, hydro, others, (total,), magnitudes = (part.split("|") for part in LANGUAGES[country])
    name, capacity, cost, year, technology = headers
    unit, per_unit = draw.choice([("kW", 1), ("MW", 1000)])
    word, multiplier = draw.choice([("", 1), (magnitudes[0], 10**3), (magnitudes[1], 10**6), ("MM", 10**6)])
    priced = draw.choice(["", "", "2015"])
    money, titles = f"{draw.choice(['USD', 'US$'])} {word} {priced}".strip(), []
    place = draw.choice(["header", "header", "title", "unknown word", "no unit"])
    if place == "title":
        titles.append([f"{cost} ({money})"])
    elif place == "unknown word" and word:
        money = money.replace(word, "zork")
    columns = {
        "name": name,
        "kw": capacity if place == "no unit" else f"{capacity} ({unit})",
        "usd": cost if place == "title" else f"{cost} ({money})",
        "year": year,
        "technology": technology,
    } | {header: header for header in draw.sample(list(DECOYS), draw.randint(0, 4))}

    def make_row(name, kinds):
        kw = draw.randint(11, 900) * 100
        usd = kw * draw.randint(20, 45) * 100
        row = {
            "name": name,
            "kw": kw,
            "usd": usd,
            "year": draw.randint(2000, 2022),
            "technology": draw.choice(kinds),
        }
        return row | {header: decoy(draw) for header, decoy in DECOYS.items()}

    plants = [make_row(name, hydro) for name in draw.sample(NAMES, draw.randint(2, 6))]
    rows = plants + [make_row(f"Other {count}", others) for count in range(draw.randint(0, 3))]
    draw.shuffle(rows)
    for end in sorted({draw.randint(2, len(rows)), len(rows)}, reverse=True)[: draw.randint(0, 2)]:
        sums = {key: sum(row[key] for row in rows[:end]) for key in ("kw", "usd")}
        label = draw.choice([total, f"{total} {hydro[0]}", f"{total} Zona Norte"])
        rows.insert(end, sums | {"name": label, "year": draw.choice(["", 2020])})
    order = draw.sample(list(columns), len(columns))
    scales = {"kw": per_unit, "usd": multiplier}
    body = [[row[key] / scales[key] if key in scales else row.get(key, "") for key in order] for row in rows]
    expected = {
        plant["name"]: (plant["kw"], plant["usd"], "USD", int(priced or plant["year"])) for plant in plants
    }
    return country, [*titles, [columns[key] for key in order], *body], expected


def save(rows, path, draw):
    kind = draw.choice([",", ";", "\t", "xlsx"])
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
        return

    def write(cell):
        if not isinstance(cell, float):
            return cell
        return f"{cell:.4f}".removesuffix(".0000").replace(".", "," if kind == ";" else ".")

    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(draw.choice(["", "# Plant, capacity and cost, typed by hand\n"]))
        csv.writer(file, delimiter=kind).writerows([map(write, row) for row in rows])


def check(seed, path):
    draw = random.Random(seed)
    country, rows, expected = make_list(draw)
    save(rows, path, draw)
    unclear = "zork" in str(rows) or not any("W)" in str(cell) for row in rows[:2] for cell in row)
    try:
        added = hydrocost.add(path, country=country, scope="whole_project", dry_run=True)
    except InputError:
        if not unclear:
            raise
        return
    found = added.rows.set_index("project_name")[["capacity_kw", "amount", "currency", "price_year"]]
    assert {name: tuple(row) for name, row in found.iterrows()} == expected


@pytest.mark.parametrize("seed", range(24))
def test_the_right_rows_or_a_refusal_of_what_is_unclear(tmp_path, seed):
    check(seed, tmp_path / "list.dat")


@pytest.mark.slow
def test_many_more_layouts(tmp_path):
    for seed in range(24, 200):
        check(seed, tmp_path / f"list_{seed}.dat")
