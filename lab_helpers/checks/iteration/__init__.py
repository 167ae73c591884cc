"""What the checks of golden section, Newton and the secant method share."""
