import threading

import pytest

from hydrocost.errors import HydrocostError
from hydrocost.releases.delegation import delegated_step, start_delegation
from hydrocost.releases.journal import is_running, lock_workspace


def test_steps_run_side_by_side_but_only_during_their_run(home):
    with lock_workspace(home, "refresh"):
        token = start_delegation(home)
        with delegated_step(home, token, is_running), delegated_step(home, token, is_running):
            pass
    with pytest.raises(HydrocostError, match="no such run"), delegated_step(home, token, is_running):
        pass
    with (
        lock_workspace(home, "refresh"),
        pytest.raises(HydrocostError, match="no such run"),
        delegated_step(home, token, is_running),
    ):
        pass


def test_the_next_run_waits_for_a_step_that_outlives_its_own(home):
    began = threading.Event()

    def next_run():
        with lock_workspace(home, "refresh"):
            began.set()

    with lock_workspace(home, "refresh"):
        step = delegated_step(home, start_delegation(home), is_running)
        step.__enter__()
    (thread := threading.Thread(target=next_run)).start()
    too_early = began.wait(0.5)
    step.__exit__(None, None, None)
    assert (too_early, began.wait(30)) == (False, True)
    thread.join()
