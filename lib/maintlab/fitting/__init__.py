"""Parameters from failure records and maintenance logs, by maximum likelihood."""
