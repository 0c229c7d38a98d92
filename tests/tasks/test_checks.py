"""The tasks' checks, in ordinary Python. The build has already tried each solution and mistake."""

import ast
import copy
import dataclasses
import json
import sys

import by_loops
import chapter_rules
import numpy as np
import pytest
from book_pages import ROOT, SOURCES
from rrelab_tasks import in_page
from rrelab_tasks.answers import TaskFailed, check_data
from rrelab_tasks.checker import judge
from rrelab_tasks.strand import entries, set_tasks, tasks_of
from rrelab_tasks.task import Mistake
from task_driving import ESTIMATE, MEDIANS, RIGHT

PAGES = {one.name: one.page for one in entries(ROOT) if one.kind == "task"}
ARMS = "treated", "control"
AS_IN_THE_PAGE = pytest.mark.skipif(sys.version_info < (3, 11, 4), reason="NUL was no syntax error")


def submit(name, code, *, earlier=None, checking=True):
    """The status, the message and what was printed, as the page gets them."""
    printed = []
    request = json.dumps({"code": code, "earlier": earlier or {}, "checking": checking})
    verdict = in_page.respond(json.dumps(set_tasks(ROOT)[name].data), request, printed.append)
    return *json.loads(verdict).values(), "".join(printed)


def test_every_task_is_set_once_and_the_nsw_trial_comes_last():
    written = {path.stem.replace("_", "-") for path in ROOT.glob("book/tasks/*.py")}
    assert written == set(PAGES) and len(written) >= 15
    assert list(PAGES)[-1] == "nsw-report"


@pytest.mark.parametrize("name", PAGES)
def test_a_solution_by_another_route_passes_the_books_cases_and_a_lecturers(name):
    tasks = {other: one.task for other, one in set_tasks(ROOT).items()}
    data = check_data(tasks, name, seed="another term")
    assert judge(data, dict(vars(by_loops))).status == "pass"
    ours = [case["arguments"] for case in set_tasks(ROOT)[name].data["cases"]]
    theirs = [case["arguments"] for case in data["cases"]]
    assert all(case in theirs for case in ours)
    assert sum(case not in ours for case in theirs) >= 2 * len(ours)


@pytest.mark.parametrize("name", PAGES)
def test_a_task_takes_no_name_that_its_chapter_uses(name):
    source = SOURCES[PAGES[name].removeprefix("book/")]
    code = "\n".join(code for _, code, _ in chapter_rules.cells(source))
    assert not {set_tasks(ROOT)[name].task.function, "check_task"} & chapter_rules.names(code)[0]


@pytest.mark.parametrize("name", PAGES)
def test_a_starter_and_a_solution_fit_the_column(name):
    task = set_tasks(ROOT)[name].task
    assert max(map(len, f"{task.starter}\n{task.solution}".splitlines())) <= chapter_rules.COLUMN


@pytest.mark.parametrize("name", PAGES)
def test_right_answers_for_equal_arms_alone_or_untied_values_alone_fail(name):
    _, task, data = set_tasks(ROOT)[name]
    solved = getattr(by_loops, task.function)

    def sizes(named):
        if "z" in named:
            return sum(named["z"]), sum(~named["z"])
        return (named["m"], named["n"]) if "m" in named else map(len, map(named.get, ARMS))

    def for_equal_arms(*arguments):
        m, n = sizes(dict(zip(task.parameters, arguments, strict=True)))
        return solved(*arguments) if m == n else 0

    def for_untied(*arguments):
        values = np.concatenate([one for one in arguments if np.ndim(one) == 1][: 1 + two_arms])
        return solved(*arguments) if len(set(values)) == len(values) else 0

    two_arms = "treated" in task.parameters
    tried = [for_untied] * (name != "rank-power")
    tried += [for_equal_arms] * bool({"treated", "z", "m"} & set(task.parameters))
    for function in tried:
        assert judge(data, {task.function: function}).status == "fail"


@pytest.mark.parametrize(
    ("code", "status", "words"),
    [
        (RIGHT, "pass", "Right on all"),
        (MEDIANS, "fail", "of the medians"),
        (ESTIMATE + "return 3", "fail", "same answer for every input"),
        (ESTIMATE + "return np.nan", "fail", "It gives nan"),
        (ESTIMATE + "print(3)", "fail", "returned nothing"),
        (ESTIMATE + "return '3'", "fail", "should be one number.\n"),
        (ESTIMATE + "return treated[:, None] - control", "fail", "not a table of shape (2, 2)"),
        (ESTIMATE + "return [treated, 1]", "fail", "should be one number"),
        (RIGHT + " + (len(treated) - len(control))", "fail", "whenever the arms are equal"),
        (RIGHT.replace("- control", "- np.unique(control)"), "fail", "no values are tied"),
        (ESTIMATE + "return np.median(treated - control)", "error", "make one a column"),
        (ESTIMATE + "x = 1\n    return x / 0", "error", "line 3.\n\n  return x / 0\nZeroDivision"),
        (ESTIMATE + "return rank_estimate(treated, control)", "error", "keeps calling itself"),
        (ESTIMATE + "return (1", "error", "cannot read line 2.\n\n    return (1\n           ^"),
        (ESTIMATE + "raise SystemExit", "error", "SystemExit"),
        ("def rank_estimate(t):\n    return 1", "error", "takes 1 positional argument"),
        ("def estimate(t, c):\n    return 1", "error", "def rank_estimate(treated, control):"),
        (RIGHT + "\nrank_estimate([1], [2])", "error", "line 2, called from line 3"),
        (RIGHT + "\nrank_estimate([1], [2])", "error", "Write np.array"),
        (ESTIMATE + "return difference_table(treated, control)", "error", "another task's"),
        ("input()", "error", "cannot ask for anything here"),
        ("", "error", "no function to try"),
        pytest.param("\0", "error", "cannot read your code", marks=AS_IN_THE_PAGE),
    ],
)
def test_each_way_to_go_wrong_gets_its_own_words(code, status, words):
    found, message, _ = submit("rank-estimate", code)
    assert found == status and words in message, message


def test_the_input_shown_is_the_smallest_that_fails_with_both_values():
    _, message, _ = submit("rank-estimate", RIGHT + " + (len(control) > 3)")
    treated, control, yours, answer = (
        ast.literal_eval(line.replace(":", "=").partition("=")[2].strip())
        for line in message.splitlines()[-4:]
    )
    assert (len(treated), len(control)) == (1, 4)
    assert (yours - 1, answer) == (by_loops.rank_estimate(treated, control),) * 2


def test_an_answer_that_is_wrong_only_in_a_late_digit_is_shown_to_that_digit():
    code = by_loops.code_of("neyman_error").replace("total**0.5", "round(total**0.5, 4)")
    status, message, _ = submit("neyman-error", code)
    yours, answer = (line.split()[-1] for line in message.splitlines()[-2:])
    assert status == "fail" and yours != answer and "Does it round anything?" in message


def test_a_function_may_change_its_arguments():
    data = set_tasks(ROOT)["rank-estimate"].data
    before = copy.deepcopy(data)

    def careless(treated, control):
        treated -= 100
        return np.median(treated[:, None] - control) + 100

    assert judge(data, {"rank_estimate": careless}).status == "pass" and data == before


def test_run_shows_the_example_and_a_last_expression_and_passes_no_verdict():
    status, message, printed = submit("rank-estimate", ESTIMATE + "return 7\n6 * 7", checking=False)
    assert (status, printed) == ("", "42\n") and message.endswith("Yours:  7\nAnswer: 3")


def test_a_flood_of_output_is_cut_and_the_check_goes_on():
    status, _, printed = submit("rank-estimate", "for i in range(10**5): print(i)\n" + RIGHT)
    assert status == "pass" and printed.index("\n… The output is cut") == 10_000
    assert printed.count("cut") == 1


def test_damage_to_numpy_does_not_outlast_its_run():
    assert submit("rank-estimate", "np.median = 3\n" + RIGHT)[0] == "error"
    assert submit("rank-estimate", RIGHT)[0] == "pass"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no alarm.")
def test_outside_the_page_an_endless_loop_is_stopped_even_if_it_catches_errors():
    def endless(*_):
        while True:
            try:
                sum(range(1000))
            except Exception:
                continue

    data = set_tasks(ROOT)["rank-estimate"].data | {"seconds": 0.05}
    assert judge(data, {"rank_estimate": endless}) == ("error", data["too_slow"])


def test_an_earlier_function_is_there_if_named_and_brings_nothing_else():
    table = by_loops.code_of("difference_table") + "print('noise')\nrank_estimate = np.median"
    earlier = {"difference_table": table, "average_ranks": "raise KeyboardInterrupt"}
    assert submit("rank-estimate", by_loops.code_of("rank_estimate"), earlier=earlier)[::2] == (
        "pass",
        "",
    )
    assert "no function" in submit("rank-estimate", "difference_table", earlier=earlier)[1]


def everything_solved():
    functions = [one.task.function for one in set_tasks(ROOT).values()]
    return {function: by_loops.code_of(function) for function in functions[:-1]}


def test_the_last_task_runs_the_readers_own_functions_and_gets_the_books_numbers():
    _, message, _ = submit("nsw-report", by_loops.code_of("report"), earlier=everything_solved())
    assert "Every number came from your own code" in message
    found = dict(line.strip().split(" = ") for line in message.splitlines() if " = " in line)
    quoted = f"found \\${1000 * float(found['estimate']):.0f}, with an interval from {found['low']}"
    quoted += f" to \\${1000 * float(found['high']):,.0f}, and p = {float(found['pvalue']):.3f}."
    assert quoted in " ".join(SOURCES["problems/practice"].split())


def test_the_last_task_needs_no_earlier_one_and_says_what_stood_in():
    earlier = {"win_probability": "def win_probability(t, c):\n    return 0.5"}
    earlier["normal_pvalue"] = "def normal_pvalue(t, c):\n    return 1 / 0"
    status, message, _ = submit("nsw-report", by_loops.code_of("report"), earlier=earlier)
    assert status == "pass" and message.count("stood in") == 5
    for words in "yours gave 0.5 for 0.5697", "yours raised ZeroDivisionError", "not written it":
        assert words in message


def test_the_last_task_shows_only_the_entry_that_is_wrong_and_takes_an_alpha_from_arithmetic():
    code = by_loops.code_of("report").replace("0.05", "1 - 0.95")
    assert submit("nsw-report", code)[0] == "pass"
    _, message, _ = submit("nsw-report", code.replace('"wins": ', '"wins": 1 + '))
    assert message.count('"wins"') == 2 and '"estimate"' not in message


def test_a_stand_in_knows_only_its_stored_answers_and_leaves_no_trace():
    namespace = {"rank_estimate": by_loops.rank_estimate}
    exec("def report(y, z, x):\n    return win_probability(y, y)", namespace)
    before = dict(namespace)
    status, message = judge(set_tasks(ROOT)["nsw-report"].data, namespace)
    assert status == "error" and "no stored answer" in message and namespace == before


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"answer": lambda treated, control: np.mean(treated)}, "its solution should pass"),
        ({"starter": RIGHT}, "its starter should fail"),
        ({"mistakes": [Mistake("np.median", "np.nanmedian", "No.")]}, "'np.nanmedian' should fail"),
        ({"mistakes": [Mistake("median", "mean", one) for one in "AZ"]}, "should fail with 'Z'"),
        ({"cases": lambda rng: [], "mistakes": []}, "a constant should fail"),
    ],
)
def test_the_build_refuses_a_task_whose_checks_do_not_bite(changes, words):
    task = dataclasses.replace(tasks_of(ROOT)["rank-estimate"], **changes)
    with pytest.raises(TaskFailed, match=words):
        check_data({"rank-estimate": task}, "rank-estimate")
