import os

from bnrobust.support.jobs import Job, WorkerLost, run_jobs


def square_or_die(number):
    if number % 7 == 3:
        os._exit(1)
    return 1 // (number != 5) * number**2


def test_a_job_that_kills_its_worker_costs_only_itself():
    answers = dict(run_jobs(square_or_die, (Job(n, (n,)) for n in range(40)), 3))
    lost = {n for n, answer in answers.items() if isinstance(answer, WorkerLost)}
    assert lost == set(range(3, 40, 7))
    assert isinstance(answers[5], ZeroDivisionError)
    assert all(answers[n] == n**2 for n in range(40) if n not in {*lost, 5})
