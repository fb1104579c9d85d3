"""The loads on a folded plate, as forces on the DOFs of the structure."""
