"""FIWARE Streetlight entities, as key-values, NGSI-v2 or NGSI-LD, turned into plain records."""

from typing import Any

# The data model gives these no unit and no side of the driver; beside its power factor they
# are most likely the mains', which must not be taken for the LEDs'.
UNSURE_ATTRIBUTES = ("current", "voltage")
TELLTALE_ATTRIBUTES = ("observationDateTime", "powerState", "powerConsumption")
LAMP_STATUS = {"ok": 0.0, "defectivelamp": 1.0}
_URN = "urn:ngsi-ld:Streetlight:"


def plain_entity(entity: dict[str, Any]) -> dict[str, Any]:
    record = {name: _value(attribute) for name, attribute in entity.items()}
    if isinstance(record.get("id"), str):
        record["id"] = record["id"].removeprefix(_URN)
    observed = [str(time) for attribute in entity.values() if (time := _observed_at(attribute))]
    if observed:
        record.setdefault("observedAt", max(observed))
    return {name: value for name, value in record.items() if not isinstance(value, dict | list)}


def _value(attribute: Any) -> Any:
    for key in ("value", "@value"):
        if isinstance(attribute, dict) and key in attribute:
            attribute = attribute[key]
    return attribute


def _observed_at(attribute: Any) -> Any:
    if not isinstance(attribute, dict):
        return None
    metadata = attribute.get("metadata")
    stamps = metadata if isinstance(metadata, dict) else {}
    return attribute.get("observedAt") or _value(stamps.get("TimeInstant"))
