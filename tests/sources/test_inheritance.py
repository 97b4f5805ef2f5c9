"""What a workspace's descriptor gets from the packaged one of its id."""

import shutil
from dataclasses import replace

import pytest

from hydrocost.errors import InputError
from hydrocost.sources import folders
from hydrocost.sources.folders import bundled_sources, find_sources, packaged_sources
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

PACKAGED = """title = "Packaged"
redistributable = false
[fetch]
url = "http://127.0.0.1/costs.csv"
adds = "costs"
[[tables]]
file = "costs.csv"
layout = "{layout}"
flags = [{{header = "Doubt"}}]
corrections = [{{row = 2, column = "Cost", printed = "1", value = "2", reason = "Of one edition"}}]
"""
AS_ONCE_FETCHED = 'title = "As fetched"\n[[tables]]\nfile = "public_0123abcd.csv"\nlayout = "ppi"\n'


@pytest.fixture
def copy(tmp_path, monkeypatch, write_source):
    """copy(descriptor) gives the workspace's source `public`, of which the package has a descriptor."""
    monkeypatch.setattr(folders, "BUNDLED", tmp_path / "package")

    def write(descriptor, layout="ppi"):
        write_source(tmp_path / "package" / "public", PACKAGED.format(layout=layout), {})
        return write_source(tmp_path / "raw" / "public", descriptor, {})

    return write


def test_a_copy_fetched_by_an_earlier_release_gets_what_it_does_not_state(copy):
    descriptor = copy(AS_ONCE_FETCHED).descriptor
    assert (descriptor.title, descriptor.redistributable) == ("As fetched", False)
    assert descriptor.fetch.adds == "costs"
    (table,) = descriptor.tables
    assert (table.file, table.corrections) == ("public_0123abcd.csv", [])
    assert [flag.header for flag in table.flags] == ["Doubt"]


def test_the_keepers_rules_add_to_the_packaged_ones(copy):
    own = 'flags = [{header = "Doubt"}, {header = "Mine"}]\n[fetch]\nurl = "http://127.0.0.1/mine.csv"'
    descriptor = copy(AS_ONCE_FETCHED + own).descriptor
    assert [flag.header for flag in descriptor.tables[0].flags] == ["Doubt", "Mine"]
    assert (descriptor.fetch.url, descriptor.fetch.adds) == ("http://127.0.0.1/mine.csv", "costs")


@pytest.mark.parametrize("layout", ["ppi", "table"])
def test_an_unrelated_source_of_the_same_id_inherits_nothing(copy, layout):
    descriptor = copy('title = "Hers"\n[[tables]]\nfile = "hers.csv"', layout).descriptor
    assert (descriptor.fetch, descriptor.redistributable, descriptor.tables[0].flags) == (None, True, [])


def test_a_copy_may_decline_to_inherit(copy):
    assert copy("inherit = false\n" + AS_ONCE_FETCHED).descriptor.tables[0].flags == []


def test_a_change_to_the_packaged_descriptor_is_a_change_to_the_copy(copy):
    source = copy(AS_ONCE_FETCHED)
    before = source.checksums()
    with (folders.BUNDLED / "public" / "source.toml").open("a") as file:
        file.write("screen = true")
    assert replace(source).checksums() != before


@pytest.mark.parametrize("bundled", bundled_sources(), ids=lambda source: source.id)
def test_a_whole_copy_of_a_bundled_source_is_read_as_the_original(bundled, tmp_path):
    copied = folders.Source(bundled.id, shutil.copytree(bundled.folder, tmp_path / bundled.id), "workspace")
    assert copied.packaged
    assert copied.descriptor == bundled.descriptor


def test_a_packaged_source_without_data_is_not_loaded_and_can_be_fetched(tmp_path):
    loaded = {source.id for source in find_sources(Workspace(tmp_path))}
    absent = {source.id: source for source in packaged_sources() if source.id not in loaded}
    assert absent.keys() >= {"alaska", "cdm", "glohydrores", "nepal_listed", "ppi", "wdi"}
    assert all(source.descriptor.fetch.adds for source in absent.values())


def test_inheriting_from_nothing_is_refused(tmp_path, write_source):
    source = write_source(tmp_path / "mine", "inherit = true\n" + AS_ONCE_FETCHED, {})
    with pytest.raises(InputError, match="no descriptor named mine"):
        read_source(source)
