TITLE = "Fitting a model"
