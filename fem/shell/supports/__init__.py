"""What holds a folded plate: ties between its own points, and supports that take a reaction."""
