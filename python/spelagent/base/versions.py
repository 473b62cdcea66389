"""The package's version, and the format version that every saved file carries."""

from spelagent.base.arguments import as_whole
from spelagent.base.errors import InputError

__version__ = "0.3.0"
FORMAT_VERSION = 3  # simulation/migrations.py says how it differs from the earlier ones


def require_readable(version: object, origin: str) -> None:
    """Refuse a file whose format this release does not know."""
    whole = as_whole(version)
    if whole is None or whole < 1:
        raise InputError(f"{origin}: format_version is {version!r}, but should be 1 or more.")
    if whole > FORMAT_VERSION:
        raise InputError(
            f"{origin} has format version {whole}, and this release reads up to "
            f"{FORMAT_VERSION}. To open it, upgrade to a later release of spelagent."
        )
