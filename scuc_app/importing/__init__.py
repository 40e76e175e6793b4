"""The Import page: reading an upload, the controls that correct it, and what it would change."""
