import gzip
import hashlib
import json
import socketserver
import ssl
import time
from email.utils import formatdate

import pytest
from filelock import FileLock

from hydrocost.pipelines.unattended import fetch_job
from hydrocost.releases.journal import recent_runs
from hydrocost.sources.fetching import download, draft


@pytest.fixture
def edition(made_up, server):
    """The bytes of a PPI file whose checksum the settings pin."""
    body = made_up("ppi", [{"millions": 22}]).read_bytes()
    server.pins = {"ppi_sha256": hashlib.sha256(body).hexdigest(), "retries": 2}
    server.configure(**server.pins)
    server.answer = lambda request: request.reply(body)
    return body


def amounts(tables):
    return tables["observations"]["amount"].tolist()


def test_a_download_shows_its_licence_and_replaces_the_earlier_copy(edition, loaded, fetch, held, home):
    loaded("ppi", [{}])
    ran = fetch("ppi")
    assert "Licence: Not confirmed" in ran.err
    assert ran.out.startswith("ppi: replaced. 1 rows to load")
    assert amounts(held("ppi")) == [22e6]
    assert len(list((home.raw / "ppi").iterdir())) == 2
    assert fetch("ppi", "--json").json["fetched"][0]["outcome"] == "unchanged"


def test_the_scheduled_fetch_downloads_and_is_recorded(edition, held, home):
    home.settings_file.write_text(home.settings_file.read_text() + '\n[schedule]\nfetch_sources = ["ppi"]\n')
    fetch_job(home).execute_in_process()
    assert amounts(held("ppi")) == [22e6]
    assert [(run.job, run.outcome) for run in recent_runs(home)] == [("fetch", "fetched")]


def trickle(request, body):
    request.reply(Content_Length=len(body))
    try:
        while not request.server.stopping.wait(0.005):
            request.wfile.write(b" ")
    except OSError:
        pass


FAILURES = {
    "truncated": (lambda r, body: r.reply(body[:50], Content_Length=len(body)), "cut off after 50 of", 3),
    "truncated, of unknown length": (lambda r, body: r.reply(body[:50], Content_Length=None), "checksum", 1),
    "wrong checksum": (lambda r, body: r.reply(body.replace(b"22", b"23")), "checksum", 1),
    "empty": (lambda r, body: r.reply(b""), "gave 0 bytes", 1),
    "not found": (lambda r, body: r.reply(status=404), "HTTP 404", 1),
    "overloaded": (lambda r, body: r.reply(status=503), "HTTP 503 Service Unavailable (3 tries)", 3),
    "hung up": (lambda r, body: None, "could not be reached", 3),
    "gzip cut short, of unknown length": (
        lambda r, body: r.reply(gzip.compress(body)[:60], Content_Length=None, Content_Encoding="gzip"),
        "cut off after 60 bytes (3 tries)",
        3,
    ),
    "gzip without its checksum": (
        lambda r, body: r.reply(gzip.compress(body)[:-8], Content_Encoding="gzip"),
        "cut off",
        3,
    ),
    "falsely compressed": (lambda r, body: r.reply(body, Content_Encoding="gzip"), "could not be read", 1),
}


@pytest.mark.parametrize(("answer", "said", "tries"), FAILURES.values(), ids=FAILURES)
def test_a_bad_download_says_why_and_keeps_the_earlier_copy(
    edition, server, loaded, fetch, snapshot, answer, said, tries
):
    loaded("ppi", [{}])
    before = snapshot()
    server.answer = lambda request: answer(request, edition)
    ran = fetch("ppi")
    assert (ran.code, len(server.asked), snapshot()) == (1, tries, before)
    assert said in ran.err
    assert "The earlier copy is still in place" in ran.err


@pytest.mark.parametrize("answer", [lambda request, _: request.server.stopping.wait(), trickle])
def test_a_silent_or_endless_server_is_given_up(edition, server, fetch, snapshot, answer):
    server.configure(timeout_s=0.05, retries=0)
    server.answer = lambda request: answer(request, b" " * 10_000)
    ran = fetch("ppi")
    assert (ran.code, snapshot()) == (1, {})
    assert "timed out after 0.05 s" in ran.err or "still sending after 0.5 s" in ran.err


def test_a_passing_failure_is_retried_with_growing_waits(edition, server, fetch, monkeypatch):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
    server.configure(**server.pins | {"retries": 3, "retry_wait_s": 2})
    replies = iter(
        [
            {"status": 500},
            {"status": 502},
            {"status": 429, "Retry_After": 9999},
            {"body": gzip.compress(edition), "Content_Encoding": "gzip"},
        ]
    )
    server.answer = lambda request: request.reply(**next(replies))
    assert fetch("ppi").code == 0
    assert waits == [2, 4, 60]


@pytest.mark.parametrize(
    ("retry_after", "wait_s"),
    [
        (lambda: formatdate(time.time() + 30, usegmt=True), 30),
        (lambda: formatdate(time.time() - 30, usegmt=True), 2),
        (lambda: "7", 7),
        (lambda: "soon", 2),
    ],
    ids=["date", "past date", "seconds", "nonsense"],
)
def test_retry_after_is_honoured(edition, server, fetch, monkeypatch, retry_after, wait_s):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
    now = int(time.time())
    monkeypatch.setattr(download.time, "time", lambda: now)
    server.configure(**server.pins | {"retry_wait_s": 2})
    replies = iter([{"status": 503, "Retry_After": retry_after()}, {"body": edition}])
    server.answer = lambda request: request.reply(**next(replies))
    assert (fetch("ppi").code, waits) == (0, [wait_s])


def test_a_dropped_tls_handshake_is_retried(server, fetch):
    class HangUp(socketserver.BaseRequestHandler):
        def handle(self):
            server.asked.append(self.request.recv(65_536))

    server.RequestHandlerClass = HangUp
    server.configure(ppi_url=f"https://127.0.0.1:{server.server_port}/ppi", retries=2)
    ran = fetch("ppi")
    assert (ran.code, len(server.asked)) == (1, 3)
    assert "no secure connection" in ran.err


def test_a_bad_certificate_is_not_retried(server, fetch, monkeypatch):
    def refuse(*_, **__):
        server.asked.append("handshake")
        raise ssl.SSLCertVerificationError(1, "certificate verify failed")

    monkeypatch.setattr(ssl.SSLContext, "wrap_socket", refuse)
    server.configure(ppi_url=f"https://127.0.0.1:{server.server_port}/ppi")
    ran = fetch("ppi")
    assert (ran.code, server.asked) == (1, ["handshake"])
    assert "certificate verify failed" in ran.err


def test_gzip_may_have_several_members_and_unpacks_to_a_limit(edition, server, fetch, monkeypatch):
    packed = gzip.compress(edition[:40]) + gzip.compress(edition[40:])
    server.answer = lambda request: request.reply(packed, Content_Encoding="gzip")
    assert fetch("ppi").code == 0
    monkeypatch.setattr(download, "MAX_BYTES", 5000)
    packed = gzip.compress(b" " * 6000)
    assert "sends more than" in fetch("ppi").err


def test_a_large_reply_shows_progress_and_has_a_limit(edition, server, fetch, monkeypatch):
    monkeypatch.setattr(download, "MAX_BYTES", 2_490_000)
    server.answer = lambda request: request.reply(b" " * 2_500_000)
    ran = fetch("ppi")
    assert "2 of 2.5 MB" in ran.err
    assert "sends more than" in ran.err


def test_with_no_id_all_are_tried_and_one_failure_does_not_stop_the_rest(edition, server, fetch):
    server.answer = lambda request: request.reply(edition, 200 if request.path == "/ppi" else 404)
    ran = fetch("--json")
    result = json.loads(ran.out)
    assert ran.code == 1
    assert [item["source_id"] for item in result["fetched"]] == ["ppi"]
    assert list(result["failed"]) == [
        "alaska",
        "aneel",
        "cdm",
        "glohydrores",
        "nepal_listed",
        "parivesh",
        "wdi",
    ]


def test_with_no_id_the_users_own_edition_stays(edition, server, loaded, fetch, held):
    loaded("ppi", [{}])
    assert "Keeping the edition that you supplied" in fetch().err
    assert "/ppi" not in server.asked
    assert amounts(held("ppi")) == [15e6]


def test_a_stop_before_the_switch_leaves_the_earlier_copy_readable(loaded, made_up, fetch, held, monkeypatch):
    loaded("ppi", [{}])

    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(draft, "write_atomically", fail)
    assert fetch("ppi", "--from", made_up("ppi", [{"millions": 22}])).code == 1
    assert amounts(held("ppi")) == [15e6]


def test_fetching_again_mends_a_damaged_copy(loaded, home):
    loaded("ppi", [{}])
    next((home.raw / "ppi").glob("*.csv")).write_text("damaged")
    assert amounts(loaded("ppi", [{}])) == [15e6]


def test_the_users_corrections_stay_with_their_file(loaded, home):
    loaded("ppi", [{}])
    with (home.raw / "ppi/source.toml").open("a") as file:
        file.write(
            'corrections = [{row=2, column="PhysicalAssets", printed="15", value="17", reason="Mine"}]'
        )
    assert amounts(loaded("ppi", [{}])) == [17e6]
    assert amounts(loaded("ppi", [{"millions": 22}])) == [22e6]
    assert "Mine" in (home.raw / "ppi/source.earlier.toml").read_text()


def test_a_source_of_the_users_own_is_never_overwritten(home, write_source, fetch, made_up, snapshot):
    write_source(home.raw / "ppi", 'title = "Mine"\n[[tables]]\nfile = "a.csv"', {"a.csv": "amount\n1"})
    before = snapshot()
    ran = fetch("ppi", "--from", made_up("ppi", [{}]))
    assert (ran.code, snapshot()) == (2, before)


def test_two_fetches_of_a_source_do_not_run_at_once(home, fetch, made_up):
    with FileLock(home.root / ".fetch-ppi.lock"):
        assert "Another fetch of ppi" in fetch("ppi", "--from", made_up("ppi", [{}])).err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["cmd"], "did you mean 'cdm'?"),
        (["--from", "a.csv"], "--from needs the id of one source"),
        (["cdm", "ppi", "--from", "a.csv"], "--from needs the id of one source"),
        (["cdm", "--from", "absent.xlsx"], "There is no file absent.xlsx"),
        (["cdm", "--from", "."], "cdm is one file"),
    ],
)
def test_bad_arguments(server, fetch, arguments, said):
    ran = fetch(*arguments)
    assert (ran.code, server.asked) == (2, [])
    assert said in ran.err


@pytest.mark.parametrize("keep", [0, 500])
def test_a_copy_that_is_cut_short_is_refused(made_up, fetch, snapshot, keep):
    file = made_up("cdm", [{}])
    file.write_bytes(file.read_bytes()[:keep])
    ran = fetch("cdm", "--from", file)
    assert (ran.code, snapshot()) == (2, {})
    assert f"{file} cannot be read" in ran.err


@pytest.mark.parametrize(
    "setting",
    [{"retries": -1}, {"timeout_s": 0}, {"page_size": 40_000}, {"cdm_url": "a.xlsx"}, {"cdm_sha256": "1"}],
)
def test_bad_settings(server, fetch, setting):
    server.configure(**setting)
    ran = fetch("cdm")
    assert (ran.code, server.asked) == (2, [])
    assert f"{next(iter(setting))} must" in ran.err


def test_the_note_says_whether_the_edition_is_pinned_unless_it_is_the_keepers(loaded, made_up, pin, home):
    def load_note(millions):
        return loaded("ppi", [{"millions": millions}])["sources"]["note"].iloc[0]

    pin("ppi", [made_up("ppi", [{"millions": 22}]).read_bytes()])
    assert load_note(15).startswith("A copy that the user chose")
    assert load_note(22).startswith("A third party's copy")
    descriptor = home.raw / "ppi/source.toml"
    descriptor.write_text(descriptor.read_text().replace("A third party's copy", "Checked by us"))
    assert load_note(15).startswith("Checked by us")


def test_a_copy_that_an_earlier_release_fetched_takes_a_new_edition(made_up, write_source, home, loaded):
    body = made_up("ppi", [{}]).read_bytes().decode().replace("\r", "")
    checksum = hashlib.sha256(body.encode()).hexdigest()
    name = f"ppi_{checksum[:8]}.csv"
    old = f'title = "Old"\n[checksums]\n"{name}" = "{checksum}"\n[[tables]]\nfile = "{name}"\n'
    write_source(home.raw / "ppi", old + 'layout = "ppi"\nref = "Hers"\n', {name: body})
    tables = loaded("ppi", [{"millions": 22}])
    assert (amounts(tables), len(list((home.raw / "ppi").iterdir()))) == ([22e6], 2)
    assert 'ref = "Hers"' in (home.raw / "ppi/source.toml").read_text()
