"""Trials and populations pickled by release a25ad67 look for their covariates' class here."""

from rrelab._input.covariates import Covariates as Covariates
