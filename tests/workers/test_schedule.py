from feyngraph.workers.schedule import Schedule


def schedule(costs, done):
    return Schedule(range(len(costs)), costs, lambda numbers, _: done.extend(numbers))


def test_the_most_costly_tasks_come_first_and_cheap_ones_together():
    tasks = schedule([1, 9, 1, 5, 1], [])
    assert [tasks.take(budget=4) for _ in range(4)] == [[1], [3], [0, 2, 4], []]


def test_what_a_batch_leaves_undone_is_handed_out_again():
    done = []
    tasks = schedule([3, 2, 1], done)
    tasks.finish(tasks.take(budget=6), ["first"])
    assert tasks.unfinished()
    tasks.finish(tasks.take(budget=6), ["second", "third"])
    assert (done, tasks.unfinished()) == ([0, 1, 2], False)
