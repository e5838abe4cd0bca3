"""Pickles of version 1.1 look for the class here."""

from gmfg._model import Result as Result
