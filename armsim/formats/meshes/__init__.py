"""Triangle meshes: read from STL, OBJ and COLLADA, simplified, or built as plain shapes."""
