# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 0: Start here
#
# A drinks can holds 330 ml. A narrow can must be tall; a wide one uses a lot of metal for its ends. Which radius needs the least metal? This course is about finding such a best number quickly, by trying values.
#
# **In five minutes you will** try everything that the labs ask of you. This lab has no points.
#
# ## 1. Run a cell
#
# Click the grey cell below and press **Shift+Enter**. It prints nothing; a number appears beside it when it has run.

# %%
from lab_helpers import check, check_task
from lab_helpers.labs.lab00_start import figures as show

# %% [markdown]
# ## 2. Predict, then see
#
# **Predict.** Choose an answer, then click it. The best can is
#
# <details><summary>(a) much taller than it is wide</summary>
#
# **No.** Real cans are, but a tall can has a large side for its volume.
#
# </details>
# <details><summary>(b) as tall as it is wide</summary>
#
# **Yes.** That balances the side against the two ends.
#
# </details>
# <details><summary>(c) much wider than it is tall</summary>
#
# **No.** The area of the ends grows with the square of the radius.
#
# </details>
#
# Run the next cell, and drag the slider.

# %%
show.explore_can()

# %% [markdown]
# **Task.** Set `radius` to the best radius that you found, as in `radius = 2.5`. Run that cell, then the check below it.
#
# <!-- task: start_radius -->

# %%
# BEGIN SOLUTION
radius = 3.7
# END SOLUTION

# %%
check_task("start_radius")


# %% [markdown]
# That was a *one-dimensional search*. You could see the whole curve, but a program learns one value at a time.
#
# ## 3. See a check fail
#
# Searches often need the point halfway between two others. Here is a first try, with a mistake in it.


# %%
def first_try(a, b):
    return (b - a) / 2


check(first_try, "midpoint")


# %% [markdown]
# The check ran the function on problems of its own. Its card shows one call that went wrong.
#
# <details><summary>How to read a longer card</summary>
#
# Each line is one thing that the exercise asks for. ✓ means that the check saw it work, and ✗ that it saw it fail. ○ means "not tested yet": repair the ✗ first.
#
# Under the message is the call that failed. For a search, a table sets your iterations (turns of your loop) beside the correct ones, and an arrow marks where to look. Click a small triangle to see a picture of the run, or the values of your own variables.
#
# </details>
#
# ## 4. Make it pass
#
# **Exercise.** Write `midpoint(a, b)`, which returns the number halfway between `a` and `b`. Put your code in place of the `raise NotImplementedError` line. Run the cell, then the two below it.
#
# <details><summary>Hint</summary>
#
# The midpoint is the average of the two ends.
#
# </details>


# %%
def midpoint(a, b):
    """Return the number halfway between a and b."""
    # BEGIN SOLUTION
    return (a + b) / 2
    # END SOLUTION


# %%
check(midpoint)

# %%
show.your_midpoint(midpoint, 2, 6)

# %% [markdown]
# The picture shows what *your* function did, right or wrong. Whenever you change a function, run its cell again before you check it.
#
# ## 5. Answer a question
#
# A person reads these answers.
#
# **Question.** When you moved the slider, how did you decide which way to go next?
#
# <!-- question: start_direction -->

# %% [markdown]
# **Your answer.** Any honest account will do. Most people compare the new area with the last one, keep going while it falls, and turn back with a smaller step when it rises. Labs 1 and 6 turn that habit into methods.
#
# **Rubric.**
#
# - Says what was compared or looked at.
# - Says how that decided the next move.

# %% [markdown]
# ## 6. Hand in
#
# 1. Choose **Kernel > Restart Kernel and Run All Cells**, and look at each card.
# 2. Save with **Ctrl+S** (**Cmd+S** on a Mac).
# 3. Upload the lab's `.ipynb` file itself, not a PDF. To get a copy, right-click it in the file list and choose **Download**.
#
# Your functions are marked by the same check that you run, on fresh problems. Keep their names as given.
#
# To see your points and what is left to do, open **File > New > Terminal** and type `labs progress`. To have one saved file marked as your instructor will, type `labs check 01_golden_section.ipynb`.
#
# Now open `01_golden_section.ipynb` from the list on the left.
