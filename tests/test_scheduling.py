"""The order in which `conftest.py` hands the tests to the workers."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from xdist.scheduler import WorkStealingScheduling

from tests.conftest import long_first


def item(name, seconds=0):
    mark = pytest.mark.long(seconds=seconds).mark if seconds else None
    return SimpleNamespace(name=name, get_closest_marker=lambda _: mark)


def names(items):
    return [each.name for each in items]


SHORT = [item(f"short-{k}") for k in range(21)]
LONG = [item("c", 30), item("a", 100), item("d", 20), item("b", 60)]


@pytest.mark.parametrize(
    ("workers", "heads"), [(1, ["abcd"]), (2, ["a", "bcd"]), (3, ["a", "b", "cd"])]
)
def test_the_scheduler_starts_each_worker_on_its_long_tests(workers, heads):
    ordered = names(long_first(SHORT + LONG, workers))
    scheduler = WorkStealingScheduling(Mock(getvalue=lambda _: ["popen"] * workers))
    nodes = [Mock(shutting_down=False) for _ in heads]
    for node in nodes:
        scheduler.add_node(node)
        scheduler.add_node_collection(node, ordered)
    scheduler.schedule()
    for node, head in zip(nodes, heads, strict=True):
        (sent,) = node.send_runtest_some.call_args.args
        assert [ordered[k] for k in sent[: len(head)]] == list(head)


@pytest.mark.parametrize("workers", [1, 2, 3, 8, 64])
@pytest.mark.parametrize("long", [[], LONG, [item("a", 99), *(item(f"{k}", 1) for k in range(9))]])
@pytest.mark.parametrize("short", [[], SHORT[:1], SHORT[:4], SHORT])
def test_no_test_is_lost_and_the_short_ones_keep_their_order(short, long, workers):
    ordered = long_first(short + long, workers)
    assert sorted(names(ordered)) == sorted(names(short + long))
    assert [each for each in ordered if each in short] == short
