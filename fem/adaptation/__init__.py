"""Where a mesh is to be refined: the error indicator, and the recognition of hinges and crushed corners."""
