from tests.cogs.analysis.conftest import real_model, scorer, settings, stage  # noqa: F401
