"""Takes a new reply from either side and reports how far it got."""

from collections.abc import Sequence
from dataclasses import dataclass

from cogs.clock import now
from cogs.conversation.work import RelayWork, Words
from cogs.core import Core
from cogs.delivery.failures import describe, is_temporary
from nudges.cases import Case
from nudges.relays import Reply
from nudges.servers import Server


@dataclass(frozen=True)
class Passage:
    """With neither a failure nor a hindrance, the reply has arrived."""

    failure: str = ""
    hindrance: str = ""
    # Despite the hindrance, all the words are posted where the timer can read them back.
    will_follow: bool = False


async def pass_on(core: Core, server: Server, case: Case, reply: Reply, parts: Sequence[Words]) -> Passage:
    async with core.timer.working_on(f"talk {case.id}"):
        relays = await core.relays.open(case, reply, now())
        failure = hindrance = ""
        will_follow = True
        for relay, words in zip(relays, parts, strict=False):
            # Read again: the part before may have started a thread.
            work = RelayWork(core, server, await core.cases.get(case.id) or case, relay)
            try:
                await work.run(words)
            except Exception as error:
                if not is_temporary(error):
                    raise
                core.timer.expect(relay.due_at)
                hindrance = describe(error)
                will_follow = will_follow and work.relay.origin_id is not None
            failure = failure or work.failure
        return Passage(failure, hindrance, will_follow and bool(hindrance))
