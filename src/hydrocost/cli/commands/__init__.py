"""One module for each command, with `register(app)`. All load on every run, so heavy imports go inside."""
