TITLE = "Newton's method"
