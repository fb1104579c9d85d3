"""The shell model: a plate or a member, with its stiffeners and flanges, as flat walls welded along their lines."""
