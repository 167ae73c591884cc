TITLE = "Start here"
