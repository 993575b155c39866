"""Where the dashboard's scripts are."""

from pathlib import Path


def dashboard_folder() -> Path:
    """The folder of app.py: inside this package if it came from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "dashboard" if (package / "dashboard" / "app.py").exists() else package.parent
