"""Time and memory to find one table in a PDF, against its pages, as ratios to the shortest.

python benchmarks/document_speed.py [PAGES...]

It exits with 1 if time or memory grows more than a fifth faster than the pages.
"""

import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PAGES, ROUNDS, PLANTS = (30, 100, 300), 3, 36
SLACK = 1.2
SENTENCE = "the river flow was gauged at each site in 2019 and its cost rose by 12 per cent over 3 years"


def write_report(file: Path, pages: int) -> None:
    """Write made-up pages of about 500 words each, with a ruled table of costs on the middle one."""
    from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

    rng = random.Random(0)
    sizes = [rng.randint(100, 9000) for _ in range(PLANTS)]
    rows = [
        [f"Made-up {number}", size, f"{size * rng.randint(1500, 2500):,}"]
        for number, size in enumerate(sizes)
    ]
    table = Table(
        [["Project", "Capacity (kW)", "Cost (US$)"], *rows], style=[("GRID", (0, 0), (-1, -1), 0.5, "black")]
    )
    items = []
    for page in range(pages):
        prose = [Paragraph(" ".join(rng.choices(SENTENCE.split(), k=100)) + ".") for _ in range(5)]
        items += [*([table] if page == pages // 2 else prose), PageBreak()]
    SimpleDocTemplate(str(file)).build(items)


def measure(file: Path) -> dict[str, float]:
    """Add the file, then read it as a refresh does. Times are of the processor, and leave out imports."""
    import hydrocost.reading.documents.pdf.pages
    from hydrocost.reading.tables import ReadOptions, read_table

    options = {"country": "NPL", "price_year": 2020, "dry_run": True, "workspace": file.parent / "workspace"}
    hydrocost.add(file.with_name("first.pdf"), **options)
    start = time.process_time()
    added = hydrocost.add(file, **options)
    searched = time.process_time()
    again = read_table(file, ReadOptions(**added.tables[0].read.model_dump()))
    if not len(added.rows) == len(again.cells) == PLANTS:
        raise SystemExit(f"{file.name} gave {len(added.rows)} plants, and not {PLANTS}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"add": searched - start, "again": time.process_time() - searched, "memory": peak / 1e6}


def main(counts: list[int]) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        write_report(Path(scratch) / "first.pdf", 1)
        files = {pages: Path(scratch) / f"report_{pages}.pdf" for pages in sorted(counts)}
        for pages, file in files.items():
            write_report(file, pages)
        rounds = [
            {
                pages: json.loads(subprocess.check_output([sys.executable, __file__, "--measure", file]))
                for pages, file in files.items()
            }
            for _ in range(ROUNDS)
        ]
    medians = {
        pages: {
            key: statistics.median(each[pages][key] for each in rounds) for key in ("add", "again", "memory")
        }
        for pages in files
    }
    fewest, is_too_steep = min(files), False
    print("pages  ratio   add, s  ratio   peak MB  ratio   read again, s")
    for pages, found in medians.items():
        slower, larger = (found[key] / medians[fewest][key] for key in ("add", "memory"))
        is_too_steep |= max(slower, larger) > SLACK * pages / fewest
        print(
            f"{pages:5} {pages / fewest:6.1f} {found['add']:8.2f} {slower:6.1f} "
            f"{found['memory']:9.0f} {larger:6.2f} {found['again']:15.2f}"
        )
    return int(is_too_steep)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
    else:
        sys.exit(main([int(pages) for pages in sys.argv[1:]] or list(PAGES)))
