import csv


def test_the_markdown_marks_how_each_error_was_measured(built):
    lines = (built.reports / "error_matrix.md").read_text(encoding="utf-8").splitlines()
    rows = {line.split(" | ")[0].removeprefix("| "): line for line in lines}
    assert "**6.7%** LOO" in rows["power_law:pudasaini_2022:electromechanical:pelton"]
    assert "**5.8%** IN-SAMPLE" in rows["pudasaini_pelton"]
    assert "n=18) †16" in rows["ogayar_vidal_francis"]
    assert "unconfirmed" in rows["voros"]


def test_the_csv_has_models_down_and_datasets_across(built):
    with (built.reports / "error_matrix.csv").open(encoding="utf-8") as file:
        rows = {(row["model_id"], row["protocol"]): row for row in csv.DictReader(file)}
    pooled = rows["power_law:pudasaini_2022:electromechanical:pooled", "leave_one_out"]
    assert (pooled["pudasaini_2022"], pooled["press_reports"]) == ("8.88", "")
