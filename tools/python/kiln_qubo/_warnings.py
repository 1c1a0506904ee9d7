import inspect
import warnings


def warn(message: str) -> None:
    """It points at the line that has called Kiln, however many of Kiln's own calls lie between."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
