"""The quasi-maximum likelihood fit of the double-autoregressive model."""
