"""What every sweeper's driver does, whatever its commands."""

from abc import abstractmethod

from instruments.driver import SourceDriver


class SweeperDriver(SourceDriver):
    role = "sweeper"
    _is_preset = False

    @abstractmethod
    def preset(self) -> None:
        """Undo whatever the last user left: sweeps, modulation, multiplier, offsets. RF off."""

    @abstractmethod
    def set_level(self, power_dbm: float) -> float:
        """Set the level, confirm it, and give it as read back."""

    @abstractmethod
    def tune(self, frequency_hz: float) -> float: ...

    @abstractmethod
    def levelled(self) -> bool | None: ...

    def configure(self, power_dbm: float) -> float:
        self.check_level(power_dbm)
        self.level_dbm, self.rf_is_on = None, False
        if not self._is_preset:
            self.rf_off_is_due = True  # a preset may switch RF on
            self.preset()
            self._is_preset = True
        self.switch_rf(False)
        self.level_dbm = self.set_level(power_dbm)
        return self.level_dbm

    def resynchronise(self) -> None:
        self._is_preset = False  # it may have been switched off and on
        super().resynchronise()
