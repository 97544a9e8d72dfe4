"""A real arm that follows the drawn one."""
