TITLE = "Golden section search"
