"""The loopback Discord's HTTP routes. Each takes the request and returns JSON, or None for no content."""

import re

from tests.wire.world import BOT, EPHEMERAL, MODERATOR, member_payload

ROUTES = []


class Rejected(Exception):
    def __init__(self, status, code):
        self.status, self.code = status, code


def route(method, template):
    def register(handler):
        ROUTES.append((method, re.compile(template.replace("*", "([^/]+)")), handler))
        return handler

    return register


def _channel(wire, channel_id):
    if channel_id not in wire.world.channels:
        raise Rejected(404, 10003)
    return wire.world.channels[channel_id]


def _message(wire, channel_id, message_id):
    if message_id not in wire.world.messages.get(channel_id, {}):
        raise Rejected(404, 10008)
    return wire.world.messages[channel_id][message_id]


@route("GET", "/users/@me")
async def me(wire, request):
    return BOT


@route("GET", "/oauth2/applications/@me")
async def application(wire, request):
    flags = (1 << 19 | 1 << 15) * wire.gateway.allows_privileged_intents
    plain = {
        "description": "",
        "icon": None,
        "bot_public": True,
        "bot_require_code_grant": False,
        "verify_key": "",
    }
    return {"id": BOT["id"], "name": "Backchannel", "owner": BOT, "flags": flags, **plain}


@route("GET", "/gateway/bot")
async def gateway(wire, request):
    limit = {"total": 1000, "remaining": 1000, "reset_after": 0, "max_concurrency": 1}
    return {"url": wire.gateway.url, "shards": wire.gateway.shard_count, "session_start_limit": limit}


@route("GET", "/applications/*/commands")
@route("GET", "/applications/*/guilds/*/commands")
async def commands(wire, request, *scope):
    return wire.commands.get(scope, [])


@route("PUT", "/applications/*/commands")
@route("PUT", "/applications/*/guilds/*/commands")
async def overwrite_commands(wire, request, *scope):
    filled = {"application_id": BOT["id"], "description": ""}
    wire.commands[scope] = [{"id": wire.world.snowflake(), **filled, **command} for command in request.body]
    return wire.commands[scope]


@route("POST", "/interactions/*/*/callback")
async def callback(wire, request, interaction_id, token):
    answer = wire.answers[token]
    if answer.callback is not None:
        raise Rejected(400, 40060)
    answer.acknowledge(request.body)
    data = request.body.get("data") or {}
    if request.body["type"] in (4, 5):
        answer.message = wire.world.message(answer.interaction["channel_id"], BOT, data)
        if not answer.message["flags"] & EPHEMERAL:
            wire.world.seen_by_members.append(answer.interaction)
    if request.body["type"] in (4, 9):
        answer.finish(data)
    return {"interaction": {"id": interaction_id, "type": answer.interaction["type"]}}


@route("PATCH", "/webhooks/*/*/messages/@original")
async def edit_answer(wire, request, application_id, token):
    answer = wire.answers[token]
    answer.finish(wire.world.edit(answer.message, request.body))
    return answer.message


@route("POST", "/webhooks/*/*")
async def follow_up(wire, request, application_id, token):
    if token not in wire.answers:
        return _execute_webhook(wire, request, application_id, token)
    answer = wire.answers[token]
    answer.finish(wire.world.message(answer.interaction["channel_id"], BOT, request.body))
    return answer.said


def _webhook_channel(wire, request, webhook_id, token):
    webhook = wire.world.webhooks.get(webhook_id)
    if webhook is None or webhook["token"] != token:
        raise Rejected(404, 10015)
    channel = _channel(wire, request.query.get("thread_id", webhook["channel_id"]))
    if webhook["channel_id"] not in (channel["id"], channel.get("parent_id")):
        raise Rejected(404, 10003)
    return channel["id"]


def _execute_webhook(wire, request, webhook_id, token):
    channel_id = _webhook_channel(wire, request, webhook_id, token)
    if re.search("clyde|discord", request.body["username"], re.IGNORECASE):
        raise Rejected(400, 50035)
    author = {**BOT, "id": webhook_id, "username": request.body["username"]}
    message = wire.world.message(channel_id, author, request.body) | {"webhook_id": webhook_id}
    wire.world.messages[channel_id][message["id"]] = message
    return message


@route("GET", "/webhooks/*/*/messages/*")
async def fetch_webhook_message(wire, request, webhook_id, token, message_id):
    return _message(wire, _webhook_channel(wire, request, webhook_id, token), message_id)


@route("DELETE", "/webhooks/*/*/messages/*")
async def delete_webhook_message(wire, request, webhook_id, token, message_id):
    await delete_message(wire, request, _webhook_channel(wire, request, webhook_id, token), message_id)


@route("GET", "/channels/*/webhooks")
async def webhooks(wire, request, channel_id):
    return [webhook for webhook in wire.world.webhooks.values() if webhook["channel_id"] == channel_id]


@route("POST", "/channels/*/webhooks")
async def create_webhook(wire, request, channel_id):
    if "thread_metadata" in _channel(wire, channel_id):
        raise Rejected(400, 50024)
    return wire.world.add_webhook(channel_id, request.body["name"])


@route("GET", "/guilds/*/members/*")
async def member(wire, request, guild_id, user_id):
    if user_id == MODERATOR["id"]:
        return member_payload(MODERATOR, [wire.world.guilds[guild_id].team_role])
    if user_id not in wire.world.users:
        raise Rejected(404, 10007)
    until = wire.world.timeouts.get((guild_id, user_id))
    return member_payload(wire.world.users[user_id]) | {"communication_disabled_until": until}


@route("PATCH", "/guilds/*/members/*")
async def time_out(wire, request, guild_id, user_id):
    wire.world.timeouts[guild_id, user_id] = request.body["communication_disabled_until"]
    return await member(wire, request, guild_id, user_id)


@route("DELETE", "/channels/*")
async def delete_channel(wire, request, channel_id):
    # As for a bot without Manage Threads.
    raise Rejected(403, 50013)


@route("POST", "/users/@me/channels")
async def open_dm(wire, request):
    return wire.world.dm_with(str(request.body["recipient_id"]))


@route("GET", "/channels/*")
async def channel(wire, request, channel_id):
    return _channel(wire, channel_id)


@route("PATCH", "/channels/*")
async def edit_channel(wire, request, channel_id):
    found = _channel(wire, channel_id)
    found.get("thread_metadata", found).update(request.body)
    event = "THREAD_UPDATE" if "thread_metadata" in found else "CHANNEL_UPDATE"
    await wire.gateway.dispatch(found["guild_id"], event, found)
    return found


@route("POST", "/channels/*/threads")
@route("POST", "/channels/*/messages/*/threads")
async def start_thread(wire, request, channel_id, message_id=None):
    if message_id in wire.world.channels:
        raise Rejected(400, 160004)
    fields = (
        {"id": _message(wire, channel_id, message_id)["id"], "type": 11}
        if message_id
        else {"type": request.body["type"]}
    )
    thread = wire.world.add_thread(channel_id, name=request.body["name"], **fields)
    await wire.gateway.dispatch(thread["guild_id"], "THREAD_CREATE", thread)
    return thread


@route("PUT", "/channels/*/thread-members/*")
async def add_to_thread(wire, request, channel_id, user_id):
    wire.world.thread_members[channel_id].add(user_id)
    if not wire.world.is_team_only(channel_id):
        wire.world.seen_by_members.append(user_id)


@route("POST", "/channels/*/messages")
async def send(wire, request, channel_id):
    _channel(wire, channel_id)
    nonce = request.body.get("nonce") if request.body.get("enforce_nonce") else None
    if nonce in wire.nonces:
        return wire.nonces[nonce]
    message = wire.world.message(channel_id, BOT, request.body)
    wire.world.messages[channel_id][message["id"]] = message
    if nonce:
        wire.nonces[nonce] = message
    return message


@route("GET", "/channels/*/messages")
async def history(wire, request, channel_id):
    _channel(wire, channel_id)
    before = int(request.query.get("before", 1 << 63))
    earlier = [
        message
        for message in reversed(wire.world.messages[channel_id].values())
        if int(message["id"]) < before
    ]
    page = earlier[: int(request.query.get("limit", 50))]
    if wire.world.withholds_content:
        blank = {"content": "", "embeds": [], "attachments": []}
        return [message if message["author"] is BOT else message | blank for message in page]
    return page


@route("GET", "/channels/*/messages/*")
async def fetch_message(wire, request, channel_id, message_id):
    return _message(wire, channel_id, message_id)


@route("PATCH", "/channels/*/messages/*")
async def edit_message(wire, request, channel_id, message_id):
    return wire.world.edit(_message(wire, channel_id, message_id), request.body)


@route("DELETE", "/channels/*/messages/*")
async def delete_message(wire, request, channel_id, message_id):
    message = wire.world.messages[channel_id].pop(_message(wire, channel_id, message_id)["id"])
    for attachment in message["attachments"]:
        wire.world.files.pop(attachment["id"], None)
    if guild_id := wire.world.channels[channel_id].get("guild_id"):
        deletion = {"id": message_id, "channel_id": channel_id, "guild_id": guild_id}
        await wire.gateway.dispatch(guild_id, "MESSAGE_DELETE", deletion)


@route("PUT", "/channels/*/messages/*/reactions/*/@me")
async def react(wire, request, channel_id, message_id, emoji):
    _message(wire, channel_id, message_id)
