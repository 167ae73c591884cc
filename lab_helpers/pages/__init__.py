"""The two kinds of web page that grading writes: feedback for a student, and the class report."""
