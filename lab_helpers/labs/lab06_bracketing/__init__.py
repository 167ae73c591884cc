TITLE = "Finding a bracket"
