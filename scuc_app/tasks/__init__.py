"""What jobs do. A job of kind `name` calls `run(task)` in the module `name` here, in a worker process."""
