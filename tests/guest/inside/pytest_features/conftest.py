from pathlib import Path

import pytest

from v4l2probe import ioctls


@pytest.fixture
def card(node):
    """Leaves a line for each teardown, in which the handle must still be open."""
    yield node.call(ioctls.QUERYCAP).card
    with Path("/run/out/teardowns").open("a") as file:
        file.write(f"{node.call(ioctls.QUERYCAP).driver.decode()}\n")
