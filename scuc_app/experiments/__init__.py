"""What the experiments' commands, tasks and pages share."""
