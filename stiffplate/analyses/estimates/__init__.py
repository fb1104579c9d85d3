"""What a plastic path says about its own error, and about the next level of refinement."""
