"""The periods and choices that a site may set: the `[rules]` table of gateway.toml."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Period = Annotated[int, Meta(ge=1, le=366)]
PeriodOrOff = Annotated[int, Meta(ge=0, le=366)]


class Rules(Struct, frozen=True, forbid_unknown_fields=True):
    # Business days.
    electricity_answer_days: Period = 5
    gas_answer_days: Period = 6
    activation_notice_days: Period = 1
    near_limit_days: PeriodOrOff = 2
    last_resort_reply_days: Period = 5
    gas_termination_notice_days: PeriodOrOff = 6
    reposicion_reply_days: Period = 10
    reposicion_answer_days: Period = 15
    reposicion_transfer_answer_days: Period = 20
    # Calendar days.
    incident_days: Period = 30
    field_work_days: Period = 15
    field_estimate_days: PeriodOrOff = 7
    fixed_date_ahead_days: Period = 30
    fixed_date_back_days: PeriodOrOff = 30
    gas_soon_days: Period = 21
    reconnection_days: PeriodOrOff = 2
    # Months and years.
    suspension_months: Period = 2
    reposicion_months: Period = 12
    withdrawal_months: Period = 12
    electricity_reading_months: Period = 1
    gas_reading_months: Period = 2
    power_change_months: PeriodOrOff = 0
    verification_years: PeriodOrOff = 0
    # Choices.
    silence_accepts_incoming: bool = True
    review: tuple[str, ...] = ()
    electricity_last_resort: str = ""
    gas_last_resort: str = ""
    decree_88_2026: bool = True
    leaving_date: Literal["last_day", "activation_day"] = "last_day"
    # Business days again: new fields come last.
    electricity_termination_notice_days: PeriodOrOff = 5
    unwanted_termination_days: Period = 2
    gas_reading_wait_days: PeriodOrOff = 5
    # The minimum vital supply.
    minimum_supply_w: Annotated[int, Meta(ge=100, le=15_000)] = 3500
    minimum_supply_months: Period = 6
    objection_days: Period = 10  # business days
    _written: frozenset[str] = frozenset()  # the keys that the site's file gives
    # Complaints: business days, and then calendar days.
    gas_complaint_answer_days: Period = 5
    complaint_days: Period = 15
    metering_complaint_days: Period = 5
    billing_complaint_days: Period = 5
    complaint_reply_days: Period = 20

    def is_own(self, key: str) -> bool:
        """Whether the site has set this period itself, so that it counts ahead of the decree's."""
        return key in self._written or bool(getattr(self, key) != getattr(_DEFAULTS, key))


_DEFAULTS = Rules()
