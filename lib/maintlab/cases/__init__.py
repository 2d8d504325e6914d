"""Case files, tables and sweeps, turned into validated inputs."""
