"""Templates, cases, routing and server settings, in plain Python."""

import old_names  # noqa: F401
