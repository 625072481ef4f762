"""The edge of the program: text, quantities, meshes and result files."""
