"""Keeps the import paths and names of earlier releases working, with a `DeprecationWarning`."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Each former module, and where its contents are now.
MODULES = {
    "analysis.scoring.letters": "analysis.scoring.char_folding",
    "cogs.admin.cog": "cogs.setup.commands",
    "cogs.admin.diagnosis": "cogs.setup.diagnosis",
    "cogs.admin.help": "cogs.setup.help",
    "cogs.analysis.cards.drawing": "cogs.incidents.views",
    "cogs.analysis.cards.work": "cogs.incidents.workflow cogs.platform.modlog",
    "cogs.analysis.cooling": "cogs.cooldowns.workflow",
    "cogs.analysis.desk": "cogs.platform.analysis_context cogs.platform.channels",
    "cogs.analysis.features": "cogs.features",
    "cogs.analysis.holds.author": "cogs.holds.member_commands",
    "cogs.analysis.holds.restorable": "cogs.holds.eligibility",
    "cogs.analysis.holds.returning": "cogs.holds.repost",
    "cogs.analysis.holds.taking": "cogs.holds.start",
    "cogs.analysis.holds.work": "cogs.holds.workflow",
    "cogs.analysis.live.admin": "cogs.monitoring.commands",
    "cogs.analysis.live.backtest": "cogs.monitoring.backtest",
    "cogs.analysis.live.captions": "cogs.captions.commands",
    "cogs.analysis.live.choices": "cogs.incidents.commands",
    "cogs.analysis.live.features": "cogs.monitoring.features",
    "cogs.analysis.live.intake": "analysis.scoring.queue",
    "cogs.analysis.live.listening": "cogs.monitoring.listeners cogs.platform.analysis_context",
    "cogs.analysis.live.mood": "cogs.monitoring.mood_commands",
    "cogs.analysis.live.mood_picture": "analysis.charts.mood",
    "cogs.analysis.live.policies": "cogs.monitoring.policies",
    "cogs.analysis.live.queue": "cogs.holds.commands",
    "cogs.analysis.live.reader": "analysis.scoring.client",
    "cogs.analysis.live.rooms": "cogs.monitoring.channel_state",
    "cogs.analysis.live.scoring_process": "analysis.scoring.process",
    "cogs.analysis.live.suggesting": "cogs.monitoring.workflow",
    "cogs.analysis.live.watcher": "cogs.monitoring.pipeline",
    "cogs.analysis.live.writing": "cogs.captions.workflow",
    "cogs.analysis.notes": "cogs.platform.notices",
    "cogs.analysis.options": "nudges.analysis_options",
    "cogs.analysis.permissions": "cogs.platform.permissions cogs.platform.channels",
    "cogs.clock": "cogs.platform.clock",
    "cogs.conversation.member": "cogs.replies.member_commands",
    "cogs.conversation.passing": "cogs.replies.workflow",
    "cogs.conversation.team": "cogs.replies.commands",
    "cogs.conversation.team_side": "cogs.replies.log_thread cogs.replies.views",
    "cogs.conversation.work": "cogs.replies.workflow",
    "cogs.core": "cogs.platform.core",
    "cogs.delivery.courier": "cogs.platform.member_inbox",
    "cogs.delivery.failures": "cogs.platform.failures",
    "cogs.delivery.letters": "cogs.platform.member_views cogs.holds.views",
    "cogs.delivery.modlog": "cogs.platform.modlog",
    "cogs.delivery.permissions": "cogs.platform.permissions",
    "cogs.delivery.posting": "cogs.platform.posting",
    "cogs.delivery.quoting": "cogs.platform.quoting",
    "cogs.flags.cog": "cogs.flags.commands",
    "cogs.flags.work": "cogs.flags.workflow",
    "cogs.interactions.access": "cogs.platform.access",
    "cogs.interactions.answers": "cogs.platform.responses",
    "cogs.interactions.components": "cogs.platform.components",
    "cogs.interactions.feature": "cogs.platform.router",
    "cogs.interactions.signing": "cogs.platform.name_leak_check",
    "cogs.interactions.suggestions": "cogs.platform.autocomplete",
    "cogs.names": "cogs.platform.names",
    "cogs.nudging.card": "cogs.nudges.views",
    "cogs.nudging.cog": "cogs.nudges.commands cogs.nudges.sending",
    "cogs.nudging.picker": "cogs.nudges.picker",
    "cogs.nudging.sending": "cogs.nudges.sending",
    "cogs.nudging.targets": "cogs.nudges.targets cogs.platform.access",
    "cogs.nudging.work": "cogs.nudges.workflow",
    "cogs.records.chart": "analysis.charts.weekly",
    "cogs.records.figures": "cogs.reports.commands",
    "cogs.records.history": "cogs.reports.commands",
    "cogs.records.privacy": "cogs.privacy.commands",
    "cogs.templates.changes": "cogs.templates.workflow",
    "cogs.templates.cog": "cogs.templates.commands",
    "cogs.timer": "cogs.platform.timer",
    "cogs.upkeep.cog": "cogs.setup.listeners",
    "cogs.upkeep.menus": "cogs.setup.menus",
    "cogs.upkeep.work": "cogs.setup.workflow cogs.platform.notices",
    "nudges.casebook": "nudges.case_repository",
    "nudges.letters": "nudges.member_messages",
    "nudges.watching.channels": "nudges.channel_choices",
    "nudges.watching.cooldowns": "nudges.cooldowns",
    "nudges.watching.holds": "nudges.holds",
    "nudges.watching.incidents": "nudges.incidents",
    "nudges.watching.vault": "nudges.hold_cipher",
}
# Modules that are still there, but in which something has a new name.
CHANGED_MODULES = {"nudges.flags", "nudges.notices", "nudges.relays", "nudges.servers"}
# Modules that are still there, and where some of their contents are now.
SPLIT_MODULES = {
    "training.corpora": "training.english_sets training.other_sets training.rows",
    "training.fitting": "training.rows",
}
CHANGED_MODULES |= SPLIT_MODULES.keys()
NAMES = {
    "Arrival": "QueuedMessage",
    "CaseWork": "NudgeWorkflow",
    "Casebook": "CaseRepository",
    "Choices": "IncidentButtons",
    "Desk": "AnalysisContext",
    "Figures": "Statistics",
    "Flags": "FlagRepository",
    "HoldLetter": "HoldUpdate",
    "HoldWork": "HoldWorkflow",
    "Intake": "ScoringQueue",
    "Judge": "HoldEvaluator",
    "Letter": "MemberMessage",
    "Live": "AnalysisFeature",
    "Notices": "NoticeRepository",
    "NudgeLetter": "NudgeMessage",
    "Options": "AnalysisOptions",
    "Passage": "RelayOutcome",
    "Place": "ChatChannel",
    "Reader": "ScorerClient",
    "RelayWork": "RelayWorkflow",
    "Relays": "RelayRepository",
    "Room": "ChannelState",
    "Rooms": "ChannelStates",
    "Servers": "ServerRepository",
    "TeamLetter": "TeamMessage",
    "Turn": "IncidentClaim",
    "Vault": "HoldCipher",
    "Watcher": "AnalysisPipeline",
    "Writer": "CaptionService",
    "check_reach": "require_channel_moderator",
    "fetch_place": "fetch_chat_channel",
    "nudge_letter": "nudge_message",
    "reach_log": "members_can_read_log",
}
# Parameters and attributes of those classes and functions.
MEMBERS = {
    "arrival": "queued",
    "desk": "context",
    "judge": "evaluator",
    "letter": "outgoing",
    "reader": "scorer_client",
    "room": "watched",
    "rooms": "channels",
    "vault": "cipher",
    "watcher": "pipeline",
    "writer": "captions",
}
COGS = {"Choices": "IncidentButtons", "Figures": "Statistics"}

_PACKAGES = {name.rsplit(".", depth)[0] for name in MODULES for depth in range(1, name.count("."))}
_OLD_MEMBERS = {new: old for old, new in MEMBERS.items()}
_unpatched: dict[tuple[ModuleType, str], object] = {}


def _warn(old: str, new: str) -> None:
    warnings.warn(f"{old} is now {new}.", DeprecationWarning, stacklevel=4)


def _locate(module: str, name: str) -> tuple[ModuleType, str]:
    places = MODULES.get(module) or f"{module} {SPLIT_MODULES.get(module, '')}"
    homes = [import_module(home) for home in places.split()]
    for wanted in () if name.startswith("__") else (name, NAMES.get(name, name)):
        for home in homes:
            if wanted in vars(home):
                return home, wanted
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _get(module: str, name: str) -> Any:
    if name == "__all__" and module in MODULES:
        found = {
            key for home in MODULES[module].split() for key in vars(import_module(home)) if key[0] != "_"
        }
        return sorted(found | {old for old, new in NAMES.items() if new in found})
    home, new = _locate(module, name)
    _warn(f"{module}.{name}", f"{home.__name__}.{new}")
    return _adapted(getattr(home, new))


def _adapted(thing: Any) -> Any:
    """A class is changed in place, so that `isinstance` holds for objects that the bot itself made."""
    if inspect.isfunction(thing):
        return _with_old_keywords(thing)
    if inspect.isclass(thing) and thing.__module__.startswith(("cogs.", "analysis.scoring.queue")):
        for name in dir(thing):
            member = inspect.getattr_static(thing, name, None)
            if inspect.isfunction(member) and _with_old_keywords(member) is not member:
                setattr(thing, name, _with_old_keywords(member))
        if not hasattr(thing, "__getattr__"):
            thing.__getattr__ = _by_old_name  # type: ignore[attr-defined]
    return thing


def _by_old_name(instance: object, name: str) -> Any:
    return object.__getattribute__(instance, MEMBERS.get(name, name))


@functools.cache
def _with_old_keywords(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    if not _OLD_MEMBERS.keys() & signature.parameters:
        return function

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        renamed = {old: new for old, new in MEMBERS.items() if new in signature.parameters}
        return function(*args, **{renamed.get(name, name): value for name, value in kwargs.items()})

    old = [each.replace(name=_OLD_MEMBERS.get(name, name)) for name, each in signature.parameters.items()]
    call.__signature__ = signature.replace(parameters=old)  # type: ignore[attr-defined]
    return call


class _FormerModule(ModuleType):
    """Writes go through as well, so that patching the old path patches the bot."""

    def __getattr__(self, name: str) -> Any:
        return _get(self.__name__, name)

    def __setattr__(self, name: str, value: object) -> None:
        try:
            home, new = _locate(self.__name__, name)
        except AttributeError:
            super().__setattr__(name, value)
        else:
            _unpatched.setdefault((home, new), getattr(home, new))
            setattr(home, new, value)

    def __delattr__(self, name: str) -> None:
        """How a test library undoes a patch of a name that it did not find in `vars`."""
        place = _locate(self.__name__, name)
        setattr(*place, _unpatched.pop(place, getattr(*place)))


class _ChangedLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = lambda name: _get(module.__name__, name)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name not in _PACKAGES and name not in CHANGED_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and name in CHANGED_MODULES:
            spec.loader = _ChangedLoader(name, spec.origin)
        return spec or ModuleSpec(name, None, is_package=True)

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _FormerModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        warnings.warn(
            f"{module.__name__} is now {MODULES[module.__name__]}.", DeprecationWarning, stacklevel=2
        )


sys.meta_path.insert(0, _Finder())
