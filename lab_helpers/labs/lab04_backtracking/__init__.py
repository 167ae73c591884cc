TITLE = "Backtracking"
