"""What a student sees: the report card, and one module of figures and widgets for each lab."""
