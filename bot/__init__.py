"""Start-up: settings, logging, command line, client, HTTP endpoints and the demo."""
