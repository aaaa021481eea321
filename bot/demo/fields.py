"""A command's options, a form's inputs and a message's menus, as one kind of field for the page."""

import base64
from dataclasses import dataclass, field
from typing import Any

from discord import AppCommandOptionType as Option
from discord import ComponentType as Component

from bot.demo.visitor import Json, Visitor
from nudges.errors import Refusal

_ENTITIES = {
    "user": ("user",),
    "role": ("role",),
    "channel": ("channel",),
    "mentionable": ("user", "role"),
}
_NUMBERS = {Option.integer: int, Option.number: float}


@dataclass(kw_only=True)
class Field:
    name: str
    label: str
    # text, paragraph, number, choice, choices, checkbox or file
    kind: str
    required: bool = False
    description: str = ""
    placeholder: str = ""
    value: str = ""
    longest: int | None = None
    suggests: bool = False
    several: bool = False
    options: list[Json] = field(default_factory=list)
    # What each option's value stands for, and how to read a number. The page gets neither.
    meanings: dict[str, Any] = field(default_factory=dict)
    number: type = float

    def offer(self, meaning: Any, label: str, value: object = None, **more: object) -> None:
        key = str(meaning if value is None else value)
        self.meanings[key] = meaning
        self.options.append({"value": key, "label": label, **more})

    def for_page(self) -> Json:
        return {name: value for name, value in vars(self).items() if name not in ("meanings", "number")}

    def read(self, given: Any) -> Any:
        """What the page sent, as the simulator takes it."""
        try:
            match self.kind:
                case "choice":
                    return self.meanings[given]
                case "choices":
                    return [self.meanings[value] for value in given]
                case "number":
                    return self.number(given)
                case "file":
                    return given["name"], base64.b64decode(given["data"])
        except (KeyError, TypeError, ValueError):
            raise Refusal(f"That is not a value for “{self.label}”.") from None
        return given


def of_option(visitor: Visitor, option: Json) -> Field:
    kind = Option(option["type"])
    made = Field(
        name=option["name"],
        label=option["name"],
        kind="file" if kind is Option.attachment else "number" if kind in _NUMBERS else "text",
        number=_NUMBERS.get(kind, float),
        required=bool(option.get("required")),
        description=option["description"],
        longest=option.get("max_length"),
        suggests=bool(option.get("autocomplete")),
    )
    for choice in option.get("choices") or ():
        made.offer(choice["value"], choice["name"])
    for answer in (True, False) if kind is Option.boolean else ():
        made.offer(answer, str(answer))
    _offer_entities(visitor, made, kind.name)
    if made.options:
        made.kind = "choice"
    return made


def of_input(visitor: Visitor, control: Json, label: Json) -> Field:
    """`label` is the component that names the control, which may be the control itself."""
    kind = Component(control["type"])
    made = Field(
        name=control["custom_id"],
        label=label.get("label") or control.get("placeholder") or "Choose",
        description=label.get("description") or "",
        kind="choices",
        required=control.get("required", kind is not Component.checkbox),
        placeholder=control.get("placeholder") or "",
        value=control.get("value") or "",
        longest=control.get("max_length"),
        several=kind is Component.checkbox_group or (control.get("max_values") or 1) > 1,
    )
    for option in control.get("options") or ():
        made.offer(
            option["value"], option["label"], detail=option.get("description"), chosen=option.get("default")
        )
    _offer_entities(visitor, made, kind.name.removesuffix("_select"))
    if kind is Component.text_input:
        made.kind = "paragraph" if control.get("style") == 2 else "text"
    elif kind is Component.file_upload:
        made.kind = "file"
    elif kind is Component.checkbox:
        made.kind = "checkbox"
    elif kind is Component.radio_group:
        made.kind = "choice"
    return made


def of_form(visitor: Visitor, form: Json) -> list[Field]:
    return [
        of_input(visitor, control, part if "component" in part else control)
        for part in form["components"]
        for control in ([part["component"]] if "component" in part else part.get("components", ()))
    ]


def read_all(fields: list[Field], given: Json) -> dict[str, Any]:
    return {f.name: f.read(given[f.name]) for f in fields if given.get(f.name) not in (None, "", [])}


def _offer_entities(visitor: Visitor, made: Field, kind: str) -> None:
    for entity_id, entity in visitor.entities(*_ENTITIES.get(kind, ())).items():
        made.offer(entity, ("#" if kind == "channel" else "@") + str(entity.name).lstrip("@"), entity_id)
