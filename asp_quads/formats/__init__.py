"""Text to the rule model, a folder for each family of syntax. `loader` picks the reader."""
