import json

import duckdb
import pytest

from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.scripts import scripts_in

OURS = "database_name = current_database() AND NOT internal"


def test_it_holds_exactly_the_declared_relations(query):
    assert {name for (name,) in query("SHOW TABLES")} == set(RELATIONS)


@pytest.mark.parametrize("catalogue", ["tables", "views", "columns", "functions"])
def test_everything_has_a_comment(query, catalogue):
    assert query(f"FROM duckdb_{catalogue}() WHERE {OURS} AND coalesce(comment, '') = ''") == []


def test_the_dictionary_lists_every_column(query):
    stored = query(f"SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE {OURS}")
    assert len(stored) > 100
    assert set(
        query("SELECT relation_name, column_name, data_type, description FROM data_dictionary")
    ) == set(stored)


def test_the_file_is_in_the_storage_format_of_duckdb_1_4(query):
    ((tags,),) = query("SELECT tags FROM duckdb_databases() WHERE database_name = current_database()")
    assert tags["storage_version"].startswith("v1.4")


@pytest.mark.parametrize("example", scripts_in("examples"), ids=lambda script: script.name)
def test_each_example_query_gives_rows(query, example):
    assert example.comment
    assert query(example.text)


def test_nothing_in_it_depends_on_the_build_folder(built_copy):
    with duckdb.connect(
        built_copy.warehouse, read_only=True, config={"enable_external_access": False}
    ) as connection:
        for name in RELATIONS:
            assert connection.sql(f"FROM {name} LIMIT 1").columns


def test_the_manifest_counts_all_records_though_a_view_gives_them(built, query):
    counts = json.loads(built.manifest.read_text())["rows_by_table"]
    assert [(counts["project_records"],)] == query("SELECT count(*) FROM project_records")
