import json

import pytest

from .released_code import SNAPSHOT


@pytest.fixture(scope="session")
def released():
    """The interface of the released commit."""
    return json.loads(SNAPSHOT.read_text())
