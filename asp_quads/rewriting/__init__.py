"""Rules in, rules out: one transformation a file. `pipeline` lists them in order."""
