"""When the team's alert role may be pinged."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

# For each kind apart, so that a flood of flags cannot silence a quarrel.
ALERT_GAP = timedelta(minutes=10)


class Alert(StrEnum):
    HEATED = "heated"
    FLAG = "flag"
    SECOND_LOOK = "second look"


@dataclass(frozen=True)
class LastAlert:
    kind: Alert
    record_id: str
    # Seconds since 1970.
    time: int


def with_alert(
    alerts: tuple[LastAlert, ...], kind: Alert, record_id: str, now: datetime
) -> tuple[LastAlert, ...]:
    """Unchanged if the last alert of this kind is too recent."""
    time = int(now.timestamp())
    if any(last.kind is kind and time - last.time < ALERT_GAP.total_seconds() for last in alerts):
        return alerts
    return (*(last for last in alerts if last.kind is not kind), LastAlert(kind, record_id, time))
