# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 0: Start here
#
# A drinks can holds 330 ml. Make it narrow and it must be tall; make it wide and the two ends use a lot of metal. Somewhere between lies the radius that needs the least. This course is about finding such a best number, quickly, when all you can do is try values.
#
# **In five minutes you will** run a cell, move a slider, write a two-line function, have it checked, and learn what to hand in. This lab has no points.
#
# ## 1. Run a cell
#
# Click the grey cell below and press **Shift+Enter**. Every lab starts with one like it. It prints nothing; a number appears in the brackets beside it when it has run.

# %%
from lab_helpers import check
from lab_helpers.display import start as show

# %% [markdown]
# ## 2. Move a slider
#
# Run the next cell, then drag the slider and let go. Which radius needs the least metal?

# %%
show.explore_can()

# %% [markdown]
# You have just done a *one-dimensional search*, and ended near 3.7 cm. You could see the whole curve. A program cannot: it learns one value at a time, and each may be expensive.
#
# ## 3. See a check fail
#
# Searches often need the point halfway between two others. Here is a first try, with a slip in it.


# %%
def first_try(a, b):
    return (b - a) / 2


check(first_try, "midpoint")

# %% [markdown]
# The card does not just say "wrong". The check ran the function on problems of its own, and it gives you the numbers and the likely cause.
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
# The picture is drawn from what *your* function did, right or wrong. So are the pictures in the other labs. Whenever you change a function, run its cell again before you check it.
#
# ## 5. Answer a question
#
# Some questions want words. A person reads these, not the check.
#
# **Question.** When you moved the slider, how did you decide which way to go next?

# %% [markdown]
# **Your answer.** Any honest account will do. Most people compare the new area with the last one, keep going while it falls, and turn back with a smaller step when it rises. Labs 1 and 6 turn that habit into methods.

# %% [markdown]
# ## 6. Hand in
#
# 1. Choose **Kernel > Restart Kernel and Run All Cells**, and look at each card.
# 2. Save with **Ctrl+S** (**Cmd+S** on a Mac).
# 3. Upload the lab's `.ipynb` file itself, not a PDF or a screenshot. To get a copy, right-click it in the file list and choose **Download**.
#
# Your functions are marked by the same check that you run, on fresh problems. Keep their names as given.
#
# To see your points in all the labs, open **File > New > Terminal** and type `labs progress`. To have one saved file marked just as your instructor will, type `labs check 01_golden_section.ipynb`.
#
# Now open `01_golden_section.ipynb` from the list on the left.
