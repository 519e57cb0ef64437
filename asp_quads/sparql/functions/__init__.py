"""What expressions compute: values, operators, functions and aggregates."""
