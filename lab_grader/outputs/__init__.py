"""What a run writes: results, sheets, feedback and the class report."""
