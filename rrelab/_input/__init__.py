"""All checking of what users bring: columns, rows, covariates and options."""
