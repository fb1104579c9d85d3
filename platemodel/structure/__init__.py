"""What the structure is made of: walls, stiffeners, strakes, edges and residual stress."""
