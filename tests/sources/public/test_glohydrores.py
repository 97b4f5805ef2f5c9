PLANTS = """ID,country,name,capacity_mw,plant_type,plant_source_id,dam_height_m,head_m
G1,China,Otter,12,ROR,WRI101,10,120.5
G2,Brazil,Lontra,5,STO,BRA0090001,30,30
G3,China,Mink,8,ROR,WRI102,,
G4,China,Vole I,4,ROR,WRI103,,40
G5,China,Vole II,4,ROR,WRI104,,60
G6,China,Stoat,4,ROR,WRI105,,high
"""
CHINA = """power plant id,other
101.0,"{'cdm_title': 'Otter', 'cdm_uid': 'AAA'}"
103,"{'cdm_uid': 'BUNDLE'}"
104,"{'cdm_uid': 'BUNDLE'}"
105,
"""


def test_a_plant_has_its_head_and_a_key_that_is_its_alone(fetch, held, tmp_path):
    (tmp_path / "GloHydroRes_vs1.csv").write_text(PLANTS)
    (tmp_path / "China.csv").write_text(CHINA)
    assert fetch("glohydrores", "--from", tmp_path).code == 0
    tables = held("glohydrores")
    plants = tables["plants"][["project_name", "capacity_kw", "head_m", "same_as_record_id"]].fillna("")
    assert plants.to_numpy().tolist() == [
        ["Otter", 12_000, 120.5, "cdm:AAA"],
        ["Lontra", 5000, 30, "aneel:90001"],
        ["Vole I", 4000, 40, ""],
        ["Vole II", 4000, 60, ""],
    ]
    assert tables["skipped_rows"]["value"].tolist() == ["Mink"]
    assert tables["quarantine"]["value"].tolist() == ["high"]
    assert tables["flags"]["source_ref"].str.endswith("row 3").tolist() == [True]
