"""What a scene is: an arm, its steps and its defaults. It knows no file."""
