"""One module for each subject. Each has STEPS, a tuple of Step."""
