"""Made-up editions of the publisher's file: all technologies, in cp1252."""

import pytest

from hydrocost.sources.folders import find_sources

HEADER = (
    "DatGeracaoConjuntoDados;AnoLeilao;DatLeilao;NumLeilao;NomEmpreendimento;IdeNucleoCEG;SigTipoGeracao;"
    "MdaPotenciaInstaladaMW;VlrInvestimentoPrevisto;SigUFPrincipal;DscEmpresaVencedora"
)
LONTRA = ("2026-08-21", "São Lontra", 90001, "PCH", "12,50", "125000000,00")


def edition(*rows):
    lines = [
        f"2027-01-01;{day[:4]};{day};1;{name};{code};{kind};{mw};{reais};SC;Uma Empresa"
        for day, name, code, kind, mw, reais in rows
    ]
    return "\r\n".join([HEADER, *lines, ""]).encode("cp1252")


@pytest.fixture
def take(server, fetch, held):
    def download(*rows):
        server.answer = lambda request: request.reply(edition(*rows))
        ran = fetch("aneel")
        assert ran.code == 0, ran.err
        return held("aneel")

    return download


def test_an_edition_takes_the_place_of_the_bundled_rows(take, home):
    tables = take(
        LONTRA,
        LONTRA,
        ("2026-08-21", "Vento", 90002, "EOL", "30,00", "150000000,00"),
        ("2026-08-21", "Sem Valor", 90003, "CGH", "1,00", ",00"),
        ("2026-08-21", "Ilegível", 90004, "CGH", "#VALOR!", "9000000,00"),
        ("2026-08-21", "Sem Código", "", "CGH", "1,00", "9000000,00"),
    )
    (cost,) = tables["observations"].itertuples()
    assert (cost.observation_id, cost.project_name) == ("aneel:90001-2026", "São Lontra")
    assert (cost.capacity_kw, cost.amount) == (12_500, 125e6)
    assert tables["skipped_rows"]["reason"].tolist() == [
        "not hydropower",
        "no investment is given",
        "repeats an earlier row of the same auction",
    ]
    assert set(tables["quarantine"]["project_name"]) == {"Ilegível", "Sem Código"}
    assert [source.origin for source in find_sources(home) if source.id == "aneel"] == ["workspace"]


def test_a_plant_trains_on_its_first_usable_auction_in_any_edition(take):
    tables = take(
        ("2019-01-10", "Tamboril", 29648, "PCH", "29,00", "210000000,00"),
        ("2016-04-29", "Tamboril", 29648, "PCH", "29,00", "200000000,00"),
        ("2013-12-13", "Tamboril", 29648, "PCH", "29,00", "100000000,00"),
    )
    assert set(tables["flags"]["observation_id"]) == {"aneel:29648-2013", "aneel:29648-2019"}
    assert tables["observations"]["record_id"].nunique() == 1


def test_an_edition_that_loses_costs_is_taken_only_by_name(server, fetch, home):
    server.answer = lambda request: request.reply(edition(LONTRA), 200 if request.path == "/aneel" else 404)
    assert "lacks 277 of the 277 costs" in fetch().err
    assert not (home.raw / "aneel").exists()
    assert "lacks 277 of the 277 costs" in fetch("aneel").err
    assert "aneel: unchanged" in fetch().out


@pytest.mark.parametrize(
    "body", [b"<html>Em manuten\xe7\xe3o</html>", edition(), edition(LONTRA, LONTRA)[:-40]]
)
def test_a_broken_edition_changes_nothing(take, server, fetch, snapshot, body):
    take(LONTRA)
    before = snapshot()
    server.answer = lambda request: request.reply(body)
    assert fetch("aneel").code != 0
    assert snapshot() == before


def test_an_edition_is_described_as_the_publishers_and_leaves_the_rules_to_the_package(take, home):
    (source,) = take(LONTRA)["sources"].itertuples()
    assert source.note.startswith("The publisher's file")
    assert "edition of" not in source.citation
    assert "unusable" not in (home.raw / "aneel" / "source.toml").read_text("utf-8")


def test_a_users_own_source_of_that_name_stays(server, fetch, home, write_source, snapshot):
    write_source(home.raw / "aneel", 'title = "Hers"\n[[tables]]\nfile = "a.csv"', {"a.csv": "amount\n1\n"})
    before = snapshot()
    server.answer = lambda request: request.reply(status=404)
    assert "aneel was not fetched" not in fetch().err
    assert "Rename it" in fetch("aneel").err
    assert snapshot() == before
    assert "/aneel" not in server.asked
