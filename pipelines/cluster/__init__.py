"""The refresh on Celery workers. All but settings.py needs the `celery` extra."""
