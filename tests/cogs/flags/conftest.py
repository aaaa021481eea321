import pytest


@pytest.fixture
async def message(stage):
    await stage.admin.slash(stage.log, "setup", flags=True)
    return await stage.member.send(stage.general, "Buy my thing")
