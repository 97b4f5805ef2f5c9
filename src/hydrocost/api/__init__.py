"""The functions that `import hydrocost` offers. The commands call them, and print what they return."""
