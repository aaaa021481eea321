"""What the team reads when a cool-down is over."""

from nudges.cooldowns import Cooldown


def slowmode_report(cooldown: Cooldown, now_at: int | None, obstacle: str = "") -> str:
    def spelled(seconds: int) -> str:
        return f"{seconds} s" if seconds else "off"

    before = spelled(cooldown.slowmode_before)
    if now_at == cooldown.slowmode_before:
        return f"Slowmode is {before} again."
    if now_at in (None, cooldown.slowmode_seconds):
        cure = f"It was {before}; please set that under Edit Channel."
        return " ".join(filter(None, ["I could not change slowmode back.", obstacle, cure]))
    return f"Someone changed slowmode meanwhile, so I left it as they set it: {spelled(now_at or 0)}."
