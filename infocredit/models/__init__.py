"""How a firm dies: one model a file."""
