"""The one door to tracking: readings in, checkpoints, alarms and assessments out."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from twin.assembly import Twin
from twin.tracking.records import DAY_S, Alarm, Readings, Update


class Tracker:
    def __init__(self, twin: Twin) -> None:
        self.twin = twin

    def update(self, checkpoint: bytes | None, readings: Readings) -> Update:
        """Take in all of a luminaire's readings from the checkpoint's `final_s` on."""
        before = json.loads(checkpoint) if checkpoint else {"readings": 0}
        final_s = int(readings.time_s[-1]) // DAY_S * DAY_S
        final = {"readings": before["readings"] + int((readings.time_s < final_s).sum())}
        head = {"readings": before["readings"] + len(readings), "last_s": int(readings.time_s[-1])}
        days = [
            {"day_s": int(day) * DAY_S, "readings": int(count), "lit_h": 0.0}
            for day, count in zip(
                *np.unique(readings.time_s // DAY_S, return_counts=True), strict=True
            )
        ]
        return Update(json.dumps(final).encode(), final_s, json.dumps(head).encode(), [], days)

    def silence(self, head: bytes, now_s: int) -> Alarm | None:
        """The alarm for a luminaire that has stopped reporting by `now_s`."""
        due_s = json.loads(head)["last_s"] + 2 * DAY_S
        return Alarm(due_s, "silence", "No reading for two days.") if now_s > due_s else None

    def assess(self, heads: Mapping[str, bytes]) -> dict[str, dict[str, Any]]:
        """Each luminaire's state and remaining life under the usage seen so far."""
        unknown = dict.fromkeys(("p05", "p50", "p95"))
        return {
            name: {
                "operating_h": 0.0,
                "age_years": 0.0,
                "flux_rel": dict.fromkeys(unknown, 1.0),
                "remaining_life_h": unknown,
                "remaining_life_years": unknown,
                "horizon_h": 0.0,
                "random_failure_risk_per_year": 0.0,
                "wear_out_causes": {},
                "hidden": {},
                "symptoms": {"dark": False, "dim": False, "hot": False},
                "usage": {},
                "filled_share": 0.0,
                "unrevealed": ["The filter is not built yet."],
                "forecast": {"years": [], "operating_h": [], "flux_rel": {q: [] for q in unknown}},
            }
            for name in heads
        }

    def predict(
        self, heads: Mapping[str, bytes], changed: Twin | None = None, target_s: int | None = None
    ) -> dict[str, dict[str, Any]]:
        """As `assess`, under the mission of `changed` if given, with the network's causes."""
        extra = {"causes": {}, "causes_within_years": 0.0, "target": None}
        return {name: entry | extra for name, entry in self.assess(heads).items()}
