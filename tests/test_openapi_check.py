import pytest

from tests.harness import openapi


@pytest.mark.skipif(not openapi.SPEC.exists(), reason="Discord's openapi.json is not beside the project.")
@pytest.mark.parametrize(
    "wrong",
    [
        ("POST", "/channels/1/nudges", {}),
        ("POST", "/channels/1/messages", {"nonce": "n" * 26, "content": "x"}),
    ],
)
def test_the_check_against_discords_description_can_fail(wrong):
    openapi.check_request("POST", "/channels/1/messages", {"nonce": "n" * 25, "content": "x"})
    with pytest.raises(AssertionError):
        openapi.check_request(*wrong)
