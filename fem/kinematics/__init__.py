"""The strains of an element, and the frames that carry shell elements through rotations of any size."""
