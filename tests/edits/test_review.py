import pytest

from hydrocost.matching.decisions import read_decisions

A, B, C = "aneel:28761", "karimov:pakistan", "karimov:tajikistan"


@pytest.fixture
def review(cli, built_copy):
    return lambda *arguments: cli("review", *arguments, "--workspace", built_copy.root)


def decisions(workspace):
    return [(decision.same, *decision.record_ids) for decision in read_decisions(workspace.links_file)]


def test_a_decided_pair_leaves_the_list_and_a_later_decision_replaces_the_first(review, built_copy, query):
    pairs = review("--json").json["pairs"]
    assert len(pairs) == query("SELECT count(*) FROM match_review")[0][0] > 1
    one, other = pairs[0]["record_id"], pairs[0]["other_record_id"]
    assert one in review().out
    assert review("--same", one, other, "--json").json["pairs"] == pairs[1:]
    assert review("--different", other, one).code == 0
    assert decisions(built_copy) == [(False, other, one)]
    assert review("--undo", one, other, "--json").json["pairs"] == pairs


def test_a_cost_stands_for_its_record_and_rows_written_by_hand_stay(review, built_copy):
    built_copy.links_file.write_text(f"record_id,other_record_id,decision,why\n{B},{C},different,Far apart\n")
    assert review("--different", f"{A}-2007", B).code == 0
    assert decisions(built_copy) == [(False, B, C), (False, A, B)]
    assert "Far apart" in built_copy.links_file.read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--same", A, "karimov:nothing"], "No record has the id 'karimov:nothing'"),
        (["--same", A, f"{A}-2007"], "Name two records"),
        (["--same", A, C], "both different and"),
        (["--same", A, B, "--different", A, B], "only one"),
        (["--undo", A, C], "no decision"),
    ],
)
def test_a_bad_decision_exits_2_and_changes_nothing(review, built_copy, arguments, said):
    built_copy.links_file.write_text(f"decision,record_id,other_record_id\nsame,{A},{B}\ndifferent,{B},{C}\n")
    ran = review(*arguments)
    assert (ran.code, decisions(built_copy)) == (2, [(True, A, B), (False, B, C)])
    assert said in ran.err
