"""Section forces as stresses and shear flows."""
