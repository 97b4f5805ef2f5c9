"""Made-up companies, whose register holds telephone numbers and addresses."""

import pytest

from hydrocost.sources.notices import list_notices

PRIVATE = ("9800000001", "otter@example.org", "Otter Lane")
REGISTER = """UrlId,PlantName,PlantCapacity,PhoneNo,Email,VDCMNC,DateofOperation,DistrictId
1,Otter Khola,5000.00,{0},{1},{2},2/3/2022 12:00:00 AM,Kaski
2,Mink Khola,3000.00,{0},{1},{2},2/3/2015 12:00:00 AM,
3,Vole Khola,4000.00,{0},{1},{2},2/3/2022 12:00:00 AM,
4,Stoat Khola,-1,{0},{1},{2},2/3/2022 12:00:00 AM,
Total,,,{0},{1},{2},,
""".format(*PRIVATE)
COMPANIES = "Ticker,Company,RegisterCompany,PlantIds\n" + "".join(
    f"{ticker},{ticker} Hydro,{ticker} Hydro {PRIVATE[2]} {PRIVATE[0]},{plants}\n"
    for ticker, plants in {"OTT": "1", "MNK": "2", "VOL": "3", "STO": "4", "TWO": "5;6", "NEW": ""}.items()
)
STATEMENTS = "RowKey,Ticker,Year,Quarter,DataSource,NetFixedAssets,WorkInProgress\n" + "".join(
    f"{line.replace(',', '|')},{line}\n"
    for line in [
        "OTT,2021/22,4,Published,990000,0",
        "OTT,2021/22,3,Published,950000,0",
        "OTT,2021/22,3,Audited,900000.5,100000",
        "OTT,2021/22,2,Published,0,800000",
        "MNK,2021/22,3,Published,400000,0",
        "VOL,2021/22,3,Published,400000,0",
        "VOL,2021/22,4,Published,900000,0",
        "VOL,2021/22,5,Published,900000,0",
        "STO,2021/22,3,Published,400000,0",
        "TWO,2021/22,3,Published,400000,0",
        "NEW,2021/22,3,Published,400000,0",
    ]
)
FILES = {
    "scalper_hydro_combined.csv": STATEMENTS,
    "scalper_company_map.csv": COMPANIES,
    "rms_plants_meta.csv": REGISTER,
}


@pytest.fixture
def take(tmp_path, fetch):
    def take_folder(**changed):
        (folder := tmp_path / "copy").mkdir(exist_ok=True)
        for name, text in FILES.items():
            (folder / name).write_text(changed.get(name.removesuffix(".csv"), text))
        return fetch("nepal_listed", "--from", folder)

    return take_folder


def test_the_book_value_is_of_the_first_statement_after_operation_and_audited_if_possible(take, held):
    assert take().code == 0
    tables = held("nepal_listed")
    cost = tables["observations"].set_index("observation_id").loc["nepal_listed:OTT"]
    # 2/3/2022 is in February, so the second quarter, to mid-January, is too early.
    assert (cost.amount, cost.price_year, cost.basis, cost.capacity_kw) == (
        1_000_000_500,
        2022,
        "book_value",
        5000,
    )
    assert tables["flags"]["observation_id"].tolist() == ["nepal_listed:VOL"]
    assert tables["quarantine"]["column_name"].tolist() == ["quarter", "capacity_kw"]
    assert len(tables["skipped_rows"]) == 11 - 2 - 2
    assert tables["skipped_rows"]["reason"].nunique() == 6


def test_statements_saved_again_with_decimal_commas_give_the_same_value(take, held):
    take(scalper_hydro_combined=STATEMENTS.replace(",", ";").replace(".", ","))
    assert 1_000_000_500 in held("nepal_listed")["observations"]["amount"].tolist()


def test_no_telephone_number_or_address_is_staged(take, held):
    take()
    staged = "".join(table.to_csv() for table in held("nepal_listed").values())
    assert "Otter Khola" in staged
    assert not any(text in staged for text in PRIVATE)


@pytest.mark.parametrize(
    "register",
    [
        REGISTER.replace("2/3/2015 12:00:00 AM", PRIVATE[0]),
        REGISTER.replace("3000.00", PRIVATE[1]),
        REGISTER.replace("Mink Khola", "Mink, Khola, Small"),
        REGISTER.replace("\n2,", "\n1,"),
    ],
)
def test_a_damaged_register_is_refused_and_not_quoted(take, register):
    ran = take(rms_plants_meta=register)
    assert ran.code == 2
    assert "rms_plants_meta.csv, row 3" in ran.err
    assert not any(text in ran.err for text in PRIVATE)


def test_a_new_register_replaces_the_old_beside_the_same_statements(take, held, home):
    take()
    assert "unchanged" in take().out
    assert "replaced" in take(rms_plants_meta=REGISTER.replace("5000.00", "5200")).out
    assert 5200 in held("nepal_listed")["observations"]["capacity_kw"].tolist()
    assert len(list((home.raw / "nepal_listed").iterdir())) == 4


def test_a_folder_that_lacks_a_file_is_told_which(fetch, tmp_path):
    (tmp_path / "rms_plants_meta.csv").write_text(REGISTER)
    ran = fetch("nepal_listed", "--from", tmp_path)
    assert ran.code == 2
    assert "lacks scalper_hydro_combined.csv and scalper_company_map.csv" in ran.err


def test_a_download_must_match_each_checksum_and_spares_the_users_edition(server, fetch, take, pin):
    files = FILES | {"rms_monthly_clean.csv": FILINGS}
    server.answer = lambda request: request.reply(files.get(request.path.rpartition("/")[2], "").encode())
    assert "checksum" in fetch("nepal_listed").err
    pin("nepal_listed", [text.encode() for text in files.values()])
    assert fetch("nepal_listed").out.startswith("nepal_listed: added. 4 rows")
    take(rms_plants_meta=REGISTER.replace("5000.00", "5200"))
    assert "nepal_listed: unchanged" in fetch().out
    assert "nepal_listed: replaced" in fetch("nepal_listed").out


def file_year(plant, start, energy=1_000_000):
    """Twelve filings, from Shrawan of a year in Bikram Sambat."""
    return [f"{plant},Any,{start + (month < 4)},{month},{energy},False" for month in (*range(4, 13), 1, 2, 3)]


FILINGS = "\n".join(
    [
        "PlantId,PlantName,BsYear,BsMonth,Generation_kWh,IsAnnualFiling",
        *file_year(1, 2078),  # Otter Khola began to run in this year.
        *file_year(1, 2079),
        "1,Any,2079,4,1500000,False",
        "1,Any,2079,4,0,False",
        "1,Any,2080,3,12000000,True",
        *file_year(2, 2075),
        *file_year(2, 2076)[1:],
        *file_year(2, 2077, energy=0),
        *file_year(2, 2078)[1:],
        "2,Any,2078,4,9000000,False",
    ]
)


def test_a_year_needs_twelve_sound_months_of_a_running_plant(take, held, tmp_path):
    take()
    (tmp_path / "copy" / "rms_monthly_clean.csv").write_text(FILINGS)
    assert "replaced" in take().out
    tables = held("nepal_listed")
    assert tables["plant_years"][["record_id", "year", "energy_kwh"]].to_numpy().tolist() == [
        ["nepal_listed:OTT", 2023, 12_500_000],
        ["nepal_listed:plant-2", 2019, 12_000_000],
    ]
    assert tables["plants"]["project_name"].tolist() == ["Mink Khola"]
    assert "energy_kwh" in tables["quarantine"]["column_name"].tolist()
    assert not any(text in table.to_csv() for table in tables.values() for text in PRIVATE)


def test_a_copy_without_the_filings_gives_the_accounts_and_says_what_it_lacks(take, held, home):
    statements = """RowKey,Ticker,Year,Quarter,DataSource,NetFixedAssets,WorkInProgress,EnergySales,\
CostOfProduction,AdminExpenses,InterestIncomeExpense,LtLiabilities
a,OTT,2021/22,4,Published,990000,0,40000,1,1,-1,10
b,OTT,2022/23,3,Published,990000,0,90000,1,1,-1,10
c,OTT,2022/23,4,Published,990000,0,110000,1,1,-1,10
d,OTT,2022/23,4,Audited,990000,0,120000,15000,5000,-60000,600000
e,TWO,2022/23,4,Audited,990000,0,120000,15000,5000,-60000,600000
"""
    take(scalper_hydro_combined=statements)
    years = held("nepal_listed")["plant_years"]
    assert years[["year", "revenue", "om", "interest_rate"]].to_numpy().tolist() == [[2023, 120e6, 20e6, 0.1]]
    assert any("lacks rms_monthly_clean.csv" in notice for notice in list_notices(home))
