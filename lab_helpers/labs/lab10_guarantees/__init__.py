TITLE = "Guarantees"
