"""What the command line and the Python API share: options, questions, and ways to run them."""
