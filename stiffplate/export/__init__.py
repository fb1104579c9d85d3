"""A case as an input deck for CalculiX, in keywords that Abaqus shares."""
