"""The candidate models: scikit-learn estimators that can also fit many folds at once."""
