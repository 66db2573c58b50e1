"""The decorators that make a user's function a process, a test, an estimator and so on."""
