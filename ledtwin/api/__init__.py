"""The public functions: each reads its input, calls the model, and wraps a `Result`."""
