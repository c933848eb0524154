import random

import pytest

from v4l2probe.engine.selection import Selection
from v4l2probe.errors import SetupError

ID = "streamon.twice_changes_nothing.capture-mmap"


@pytest.mark.parametrize(
    ("keyword", "selected"),
    [
        ("", True),
        ("twice", True),
        ("TWICE and Webcam", True),
        ("test_twice_changes_nothing", True),
        (f"{ID} and vivid-webcam", True),
        ("twice and not (mmap or userptr)", False),
        ("not not twice", True),
        ("userptr or\nmmap", True),
        ("streamoff", False),
        ("__import__", False),
    ],
)
def test_a_word_is_part_of_the_id_or_the_device(keyword, selected):
    assert Selection(keyword).includes("vivid-webcam", ID) is selected


@pytest.mark.parametrize(
    "keyword", ["a b", "a and", "(a", "()", "a(b)", "(" * 500, "not " * 4000 + "a"]
)
def test_a_broken_expression_is_refused(keyword):
    with pytest.raises(SetupError, match="is not an expression"):
        Selection(keyword)


def test_any_expression_selects_or_is_refused():
    generator = random.Random(1)
    words = ["and", "or", "not", "(", ")", "a", "\0", "1", ",", "é", "if", "lambda:", "-", " "]
    refused = 0
    for _ in range(2000):
        keyword = " ".join(generator.choices(words, k=generator.randint(1, 6)))
        try:
            assert Selection(keyword).includes("a", "b") in (True, False)
        except SetupError:
            refused += 1
    assert 0 < refused < 2000


def test_each_result_is_in_exactly_one_shard():
    shards = [Selection(shard=f"{k}/3") for k in (1, 2, 3)]
    table = [[shard.includes("camera", f"a.b{n}") for shard in shards] for n in range(90)]
    assert all(sum(row) == 1 for row in table)
    assert all(any(column) for column in zip(*table, strict=True))


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "a/b", "1/0"])
def test_a_shard_that_is_none_is_refused(shard):
    with pytest.raises(SetupError, match="K/N"):
        Selection(shard=shard)
