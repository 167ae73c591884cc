TITLE = "Line searches in practice"
