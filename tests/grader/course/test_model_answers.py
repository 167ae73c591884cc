import pytest
from support import ROOT

from lab_grader.course.model_answers import read_model_answers
from lab_grader.course.prompts import handouts, prompts, read_cells
from lab_grader.errors import UserError


def test_every_question_has_a_model_answer_and_a_rubric_that_no_student_gets():
    answers = read_model_answers(ROOT / "solutions")
    given = " ".join(" ".join(s.split()) for path in handouts() for _, s in read_cells(path))
    for name, prompt in prompts().items():
        if prompt.current and prompt.kind == "question":
            model = answers[name]
            assert len(model.rubric) in (2, 3), name
            assert "Rubric" not in model.answer
            assert not [each for each in (model.answer[:60], *model.rubric) if each in given]
    assert "Worked answers" not in given


def test_a_tasks_model_answer_is_its_code():
    assert read_model_answers(ROOT)["start_radius"].answer == "radius = 3.7"


@pytest.mark.parametrize("folder", ["notebooks", "docs", "absent"])
def test_a_folder_without_solutions_is_refused(folder):
    with pytest.raises(UserError, match="holds no solutions"):
        read_model_answers(ROOT / folder)


def test_a_damaged_solution_is_named(tmp_path):
    (tmp_path / "01_lab.ipynb").write_text("[]", encoding="utf-8")
    with pytest.raises(UserError, match="01_lab.ipynb cannot be read"):
        read_model_answers(tmp_path)
