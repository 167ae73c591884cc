"""From observations to verdicts, and from verdicts to each student's marks."""
