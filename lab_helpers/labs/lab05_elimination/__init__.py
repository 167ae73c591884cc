TITLE = "Elimination on a budget"
