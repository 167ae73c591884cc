TITLE = "Interpolation and Brent's method"
