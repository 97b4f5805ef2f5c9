"""Each kind of fault that real lists have, in other words than the samples'. All rows are made up."""

import shlex

import duckdb
import pytest

import hydrocost
from hydrocost.errors import InputError
from hydrocost.money.tables import MoneyTables
from hydrocost.sources.adding.sense_check import compare_unit_costs
from hydrocost.sources.folders import Source
from hydrocost.sources.staging import read_source
from hydrocost.warehouse.policies import list_remote_sources
from hydrocost.workspace import Workspace

COLUMNS = ["project_name", "capacity_kw", "amount", "currency", "price_year"]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "my list.csv"


@pytest.fixture
def add(file):
    def run(text, **options):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return hydrocost.add(file, **{"scope": "whole_project", "dry_run": True} | options)

    return run


def rows_of(added):
    rows = added.rows[COLUMNS].astype(object)
    return [tuple(row) for row in rows.where(rows.notna(), None).to_numpy()]


def names_of(added):
    return added.rows["project_name"].tolist()


def blocked(added):
    flags = added.flags[added.flags["blocks_training"]].merge(added.rows, on="source_ref")
    return dict(zip(flags["project_name"], flags["reason"], strict=True))


LISTS = {
    "EIA: codes, a retirement year, and prices of one year": (
        "USA",
        "Utility Name,Plant Code,Plant Name,State,Prime Mover,Nameplate Capacity (MW),Summer Capacity (MW),"
        "Operating Year,Planned Retirement Year,Total Construction Cost (thousand 2019 dollars)\n"
        'Total,2011,Ute Creek,CA,HY,12,11,1998,2060,"42,000"\n'
        'Big Co,2014,Box,CA,CT,500,480,2005,2045,"500,000"\n'
        'Big Co,2015,Wind River,CT,HY,5,5,2004,,"19,500"\n',
        [("Ute Creek", 12_000, 42e6, "USD", 2019), ("Wind River", 5000, 19.5e6, "USD", 2019)],
    ),
    "ANEEL: money in the title, and a tariff beside the cost": (
        "BRA",
        "Vencedoras do leilão (valores em R$ mil, a preços de dez/2013)\n"
        "Usina;Fonte;Potência (MW);Investimento;Preço de venda (R$/MWh);Fim da vigência\n"
        "PCH Rio Claro;Hídrica;20;140.000;137,5;2048\nCana Doce;Biomassa;40;120.000;135,0;2043\n"
        "PCH Lajeado;Hídrica;7,5;52.300;139,1;2048\nTotal geral;;67,5;312.300;;\n",
        [("PCH Rio Claro", 20_000, 140e6, "BRL", 2013), ("PCH Lajeado", 7500, 52.3e6, "BRL", 2013)],
    ),
    "UPME: a code that looks like a year": (
        "COL",
        "Cód.;Nombre del proyecto;Recurso;Capacidad MW;Inversión (millones de pesos)\n"
        "1987;La Chorrera;Agua;19,9;159.200\n2004;Llano;Sol;9,9;32.000\n2011;El Tambor;Agua;4,5;40.500\n",
        [("La Chorrera", 19_900, 159.2e9, "COP", None), ("El Tambor", 4500, 40.5e9, "COP", None)],
    ),
    "PLN: the technology in the name": (
        "IDN",
        'Nama Pembangkit,Daya Terpasang (kW),Tahun,Biaya\nPLTMH Cikaso,250,2018,"Rp 8,5 M"\n'
        'PLTS Nusa,100,2018,"Rp 3,2 M"\nPLTMH Lubuk,80,2019,Rp 2 miliar 900 juta\n',
        [("PLTMH Cikaso", 250, 8.5e9, "IDR", 2018), ("PLTMH Lubuk", 80, 2.9e9, "IDR", 2019)],
    ),
    "AEPC: sections by technology, and a district's total": (
        "NPL",
        "Projects completed (Amount in NPR '000),,,,,,\n"
        "S.N.,Project Name,District,kW,F.Y.,Subsidy,Project Cost\n"
        "A. Micro Hydro,,,,,,\n1,Ghatte,Jumla,35,2075/76,7000,18250\n2,Total Gad,Jumla,15,2075/76,3000,7475\n"
        ",Jumla Total,,50,2075/76,10000,25725\n"
        "B. Solar Mini Grid,,,,,,\n3,Dubung,Tanahun,18,2075/76,9000,14000\n",
        [("Ghatte", 35, 18.25e6, "NPR", 2019), ("Total Gad", 15, 7.475e6, "NPR", 2019)],
    ),
    "French: a yearly cost, and a subtotal": (
        "CMR",
        "Aménagement;Filière;Puissance installée (MW);Mise en service;Coût (Mds FCFA);Coût (Mds FCFA/an)\n"
        "Lom;Hydraulique;30;2019;52,5;0,8\nMaroua;Solaire;15;2021;10;0,1\nSous-total;;45;;62,5;0,9\n",
        [("Lom", 30_000, 52.5e9, "XAF", 2019)],
    ),
    "subtotals of rounded figures, above their rows, and with no word for a total": (
        "IND",
        "State,Name,MW,Cost (Rs. Cr.),Year\n"
        "Sikkim,Total for the north,30.1,276,2016\nSikkim,Alpha,10,95.5,2015\n"
        "Sikkim,Beta,20.2,180.2,2016\n,,,,\nAssam,Total Energies Falls,9,80,2016\nAssam,Gamma,4,41,2017\n"
        "Assam,Eastern grid,13,121,\nKerala,Delta Total,3,33,2017\n",
        [
            ("Alpha", 10_000, 955e6, "INR", 2015),
            ("Beta", 20_200, 1802e6, "INR", 2016),
            ("Total Energies Falls", 9000, 800e6, "INR", 2016),
            ("Gamma", 4000, 410e6, "INR", 2017),
            ("Delta Total", 3000, 330e6, "INR", 2017),
        ],
    ),
    "a sum for each year is no year": (
        "USA",
        "Site,kW,USD/year,O&M year,Cost year,Capex (USD)\nA,300,2010,1995,33000,2400000\n",
        [("A", 300, 2.4e6, "USD", None)],
    ),
    "the end of a licence is no year, in Nepal either": (
        "NPL",
        "Licence expiry year,Scheme,Closure year,kW,Cost (NPR lakh)\n2075,A,2078,35,180\n",
        [("A", 35, 18e6, "NPR", None)],
    ),
    "the header's currency comes before a column's": (
        None,
        "Name,Host country,MW,Investment (€m),Currency,Year\nA,Burma/Myanmar,5,12,MMK,2015\n",
        [("A", 5000, 12e6, "EUR", 2015)],
    ),
    "the cell comes before the header, and the header before the title": (
        "KEN",
        "Small hydro (all costs in 2010 prices)\nProject,MW,Built,Cost (2015 US$ million)\n"
        "A,12,1988,42\nB,4,1999,€13.5MM (2012)\n",
        [("A", 12_000, 42e6, "USD", 2015), ("B", 4000, 13.5e6, "EUR", 2012)],
    ),
    "a column with the capacity's name and no figures is no rival": (
        "PER",
        "Central;Potencia (fuente);Potencia (MW);Potencia (kW);Costo - método;Costo (S/ miles);Año\n"
        "Uno;Informe;5;5000;Estudio;41.500,5;2018\n",
        [("Uno", 5000, 41_500_500, "PEN", 2018)],
    ),
    "figures about the cost are no rivals, and names may tell the technology": (
        "USA",
        "Plant,MW,Cost estimate class,Cost (USD),Cost confidence\nMesa Solar,50,4,50000000,3\n"
        "Prairie Wind II,80,4,120000000,3\nGrand Total Falls,8,5,25000000,2\n",
        [("Grand Total Falls", 8000, 25e6, "USD", None)],
    ),
    "a title's price year comes before the years of building": (
        "PER",
        "Inversión (US$ MM 2015)\nCentral,MW,Año,Inversión\nUno,5,2008,14\n",
        [("Uno", 5000, 14e6, "USD", 2015)],
    ),
    "a title's year of completion is no price year": (
        "PER",
        "Plants completed in 2019 at cost in USD million\nPlant,MW,Year,Cost\nUno,5,2016,14\n",
        [("Uno", 5000, 14e6, "USD", 2016)],
    ),
    "a header behind a #, and a sum in a comment": (
        "USA",
        "# lenders' reports; all costs in USD million\n"
        "# Budget: USD 100 million\n# name,capacity_mw,cost,year\n"
        "#1 Dam,5,20,2018\n# Dropped,5,1000,2018\nRay,4,18,2019\n",
        [("#1 Dam", 5000, 20e6, "USD", 2018), ("Ray", 4000, 18e6, "USD", 2019)],
    ),
    "UTF-8 pasted into cp1252": (
        "FRA",
        "Centrale;Puissance (kW);Coût (k€);Année\n".encode("cp1252")
        + "Écluse – aval;450;2 150;2012\n".encode(),
        [("Écluse – aval", 450, 2.15e6, "EUR", 2012)],
    ),
}


@pytest.mark.parametrize("kind", LISTS)
def test_a_list_gives_its_rows_with_no_question(add, kind):
    country, text, expected = LISTS[kind]
    added = add(text, country=country)
    assert (rows_of(added), added.rows_refused, added.rows_flagged) == (expected, 0, 0)


def test_a_year_in_doubt_is_left_unread_and_named(add):
    added = add("Name,MW,Cost (USD),Inspection year\nA,2,6000000,2012\n")
    assert rows_of(added)[0][4] is None
    assert any("'Inspection year' is not read" in warning for warning in added.warnings)


def test_an_option_fills_in_what_the_file_leaves_out_and_no_more(add):
    text = (
        "Costs in euros\n"
        "Name,MW,Year,Civil (USD),Cost of turbines (USD),Total cost 2015\nA,2,1990,1,2,6000000\n"
    )
    assert rows_of(add(text, currency="USD", price_year=2020)) == [("A", 2000, 6e6, "EUR", 2015)]


def test_an_option_that_chooses_the_cost_says_so(add):
    added = add("Name,MW,Cost (NPR),Cost (USD)\nA,2,700000000,6000000\n", currency="USD")
    assert rows_of(added)[0][2] == 6e6
    assert any("not from 'Cost (NPR)'" in warning for warning in added.warnings)


MIXED = (
    "Name,Kind,Status,MW,Owned,Cost (USD million),Remarks\nA,Run-of-river,Built,10,100%,30,\n"
    "B,Pumped storage,Built,100,100%,200,\n"
    "C,Hydro,Built,10,40%,20,\nD,Hydro,Planned,10,100%,15,Refurbishment\n"
    "E,Solar PV,Built,10,100%,9,\nF,Zephyr,Built,10,100%,25,\nG,,Built,10,100%,25,\n"
    "H (25% share),Hydro,Planned,10,,25,\n"
)


def test_only_whole_new_hydro_plants_train(add):
    added = add(MIXED)
    assert names_of(added) == ["A", "B", "C", "D", "H (25% share)"]
    assert {name: reason.split()[1] for name, reason in blocked(added).items()} == {
        "B": "storage",
        "C": "owner's",
        "D": "or",
        "H (25% share)": "owner's",
    }
    assert added.skipped["reason"].tolist() == ["not hydro: Solar PV", "not known to be hydro: Zephyr"]
    assert added.refused["project_name"].tolist() == ["G"]


def test_the_filters_can_be_overruled(add):
    assert len(add(MIXED, column={"technology": ""}).rows) == 8
    assert names_of(add(MIXED, keep={"technology": ["zephyr", "Run of river"]})) == ["A", "F"]


def test_a_fuel_that_the_plant_replaces_is_not_its_technology(add):
    assert names_of(add("Name,Fuel displaced,kW,Cost\nA,Diesel,50,9\nB,Coal,50,9\n")) == ["A", "B"]


def test_a_list_with_no_hydro_says_that_before_it_asks_anything(add):
    with pytest.raises(InputError, match=r"no hydro plant to load.*Solar \(1\).*Eólica \(1\)"):
        add(
            "Proyecto,Fuente,Capacidad,Inversión (USD)\nLlano,Solar,9.9,9000000\nGuajira,Eólica,20,31000000\n"
        )


def test_an_added_source_that_holds_no_hydro_is_staged_with_its_reasons(tmp_path, write_source):
    descriptor = """
    title = "Projects"
    [[tables]]
    file = "list.csv"
    screen = true
    defaults = { basis = "estimate" }
    columns = { plant_type = "Project type", capacity_kw = "MW", amount = "Cost" }
    """
    files = {"list.csv": "Project type,MW,Cost\nSolar,5,9\nWind,5,9\n"}
    tables = read_source(write_source(tmp_path / "projects", descriptor, files))
    assert tables["observations"].empty
    assert tables["skipped_rows"]["reason"].tolist() == ["not hydro: Solar", "not hydro: Wind"]


def test_keep_is_stored_and_each_refresh_applies_it(add):
    add(MIXED, keep=["status=planned"], dry_run=False, name="mixed")
    folder = Workspace.locate().raw / "mixed"
    assert 'keep = {Status = ["planned"]}' in (folder / "source.toml").read_text()
    tables = read_source(Source("mixed", folder, "workspace"))
    assert tables["observations"]["project_name"].tolist() == ["D", "H (25% share)"]
    assert tables["skipped_rows"]["reason"].tolist() == ["not kept: Status is not planned"] * 6


@pytest.mark.parametrize(
    ("keep", "cause"), [("Status", "COLUMN=VALUE"), ("Staus=Built", "'Status'"), ("Status=Done", "'Planned'")]
)
def test_a_bad_keep_is_named(add, keep, cause):
    with pytest.raises(InputError, match=cause):
        add(MIXED, keep=[keep])


def test_comment_lines_are_counted_and_can_be_loaded(add):
    text = "#,Project,kW,Cost (USD)\n1,A,500,2000000\n#2,B,500,1000000\n3,C,400,1800000\n"
    added = add(text)
    assert rows_of(added) == [("A", 500, 2e6, "USD", None), ("C", 400, 1.8e6, "USD", None)]
    assert any("skipped: 1." in warning and "--include-comments" in warning for warning in added.warnings)
    assert names_of(add(text, include_comments=True)) == ["A", "B", "C"]


def test_an_unknown_word_in_an_optional_column_costs_only_its_cell(add):
    added = add(
        "Name,kW,Turbine,Head (m),Year,Scope,Cost (USD)\nA,50,Ghatta,high,Ongoing,Whole project,200000\n"
        "B,50,Pelton,60,2019,Weir only,200000\n"
    )
    assert added.flags["column_name"].tolist() == ["turbine", "head_m", "price_year", "scope"]
    assert (list(blocked(added)), added.rows["scope"].tolist()) == (["B"], ["whole_project", "unknown"])


@pytest.mark.parametrize(
    ("text", "country", "causes", "expected"),
    [
        (
            "Scheme,Leistung,Kosten (Mio. CHF)\nA,3.5,18.2\nB,5,24\n",
            "CHE",
            ["hold the capacity", "hold the cost", "has no unit", "--price-year"],
            (3500, 18.2e6, "CHF"),
        ),
        (
            "Name,Size,Cost (Rs. in lk)\nNo size,,100\nA,35,182.5\nB,50,240\n",
            "NPL",
            ["has no unit", "'lk'"],
            (35, 18.25e6, "NPR"),
        ),
        (
            "Name,Capacity,Cost (万元)\nA,12,9600\n",
            "CHN",
            ["--currency", "--multiplier"],
            (12_000, 96e6, "CNY"),
        ),
        (
            "Central\tPotencia (MW)\tCosto ($)\nA\t1,250\t9000000000\n",
            "COL",
            ["USD or COP"],
            (1250, 9e9, "COP"),
        ),
    ],
)
def test_one_refusal_lists_all_and_its_command_gives_the_right_rows(
    cli, file, text, country, causes, expected
):
    file.write_text(text, encoding="utf-8")
    refused = cli("add", file, "--country", country, "--scope", "whole_project", "--dry-run")
    assert refused.code == 2
    assert [cause for cause in causes if cause not in refused.err] == []
    row = cli(*shlex.split(refused.err.strip().splitlines()[-1])[1:], "--json").json["rows"][0]
    assert (row["capacity_kw"], row["amount"], row["currency"]) == expected


def test_constant_prices_need_their_year(add):
    text = "Project,MW,Cost (constant US$ million),Year\nA,12,42,1988\n"
    with pytest.raises(InputError, match=r"--price-year YEAR$"):
        add(text)
    assert rows_of(add(text, price_year=2015)) == [("A", 12_000, 42e6, "USD", 2015)]


@pytest.mark.parametrize(("usd_per_kw", "warns"), [(2000, False), (400, True), (12_000, True)])
def test_the_median_is_set_beside_the_warehouse_s(add, built, query, usd_per_kw, warns):
    year = query("SELECT max(price_year) FROM costs WHERE usd_real = usd_nominal")[0][0]
    rows = "".join(f"P{kw},{kw},{kw * usd_per_kw}\n" for kw in (9000, 9000.5, 9001))
    added = add("Name,kW,Cost (USD)\n" + rows, country="NPL", price_year=year, workspace=built)
    (check,) = added.sense_check
    peers = query(
        "SELECT count(*), median(usd_real_per_kw) FROM costs WHERE trainable AND country = 'NPL' "
        "AND scope = 'whole_project' AND capacity_kw BETWEEN 3000.03 AND 27002.7"
    )
    assert check.median_usd_per_kw == pytest.approx(usd_per_kw)
    assert [(check.peers, check.peer_median_usd_per_kw)] == peers
    assert any("far from the warehouse's" in warning for warning in added.warnings) == warns


def test_remote_sites_are_no_peers_of_a_list(add):
    with duckdb.connect() as warehouse:
        warehouse.execute(
            """CREATE TABLE sources AS
            FROM (VALUES ('islands', '{"model": {"remote": true}}'), ('main', '{}')) AS t(source_id, policy);
            CREATE TABLE costs AS
            SELECT source_id, true AS trainable, 'whole_project' AS scope, 500 AS capacity_kw,
                'USA' AS country, if(source_id = 'islands', 30000, 3000) AS usd_real_per_kw
            FROM sources, range(5)"""
        )
        rows = add("Name,kW,Cost (USD)\nOtter,500,1500000\n", country="PER", price_year=2020).rows
        (check,) = compare_unit_costs(rows, list_remote_sources(warehouse), MoneyTables.bundled(), warehouse)
    assert (check.peers, check.peer_median_usd_per_kw, check.warning) == (5, 3000, None)
