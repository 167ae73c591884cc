TITLE = "The secant method"
