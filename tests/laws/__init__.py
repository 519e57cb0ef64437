"""The laws, which hold of every system."""
