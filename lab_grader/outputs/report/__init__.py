"""The class report, and the students' answers that it shows."""
