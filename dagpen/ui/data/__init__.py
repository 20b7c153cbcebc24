"""The Data page: the table, the experiment, prior knowledge and the check."""
