"""The only code that runs beside a student's. Nothing that it reports is trusted."""
