"""The form in which a vehicle is added or changed."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from cmlayout_gui.model.edits import records
from cmlayout_gui.model.edits.editing import EditError, checked, free_id
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.plant import Plant, Vehicle
from cmlayout_gui.storage.user_files import typical_vehicles
from cmlayout_gui.windows.widgets.editors import FormField, shown
from cmlayout_gui.windows.widgets.forms import FormDialog

_TYPICAL = (
    "The speed, empty share, loading time and hours are typical values for one shift: check them against your own. "
    "Only you know the hourly cost. Without it the vehicle's trips are counted, but not priced."
)
_CURRENCY = FormField("currency", "Currency", "text", "Of all costs in this plant, such as EUR")


def with_new_vehicle(parent: QWidget, plant: Plant) -> Plant | None:
    """Ask for a new vehicle, and return the plant with it added, or None if the user cancels."""
    presets = {vehicle.id: vehicle for vehicle in typical_vehicles(plant)}
    kind = FormField("preset", "Start from", "choice", choices={name: name for name in presets})

    def unused(name: str) -> Vehicle:
        """Return the typical vehicle of this name, under an id that the plant does not use yet."""
        return presets[name].but(id=free_id(f"{name} ", plant.vehicles) if name in plant.vehicles else name)

    def fill(name: str) -> None:
        for key, value in vars(unused(name)).items():
            if key != "hourly_cost":
                dialog.editors[key].show_value(value)

    def build(preset: str, currency: str = plant.currency, **values: Any) -> Plant:
        priced = records.set_setting(plant, "currency", currency)
        return records.add_vehicle(priced, _checked(plant, presets[preset], values))

    first = next((name for name in presets if name not in plant.vehicles), next(iter(presets)))
    dialog = FormDialog(
        parent, "Add a Vehicle", _TYPICAL, {kind: first} | _fields(plant, unused(first)), plant.units, build
    )
    dialog.editors["preset"].entered.connect(fill)
    built: Plant | None = dialog.ask()
    return built


def with_vehicle_changed(parent: QWidget, plant: Plant, vehicle: Vehicle) -> Plant | None:
    """Let the user edit a vehicle, and return the changed plant, or None if the user cancels."""

    def build(currency: str = plant.currency, **values: Any) -> Plant:
        # The form rounds to ten digits, and the rounded number must not replace a value that was left alone.
        typed = {key: value for key, value in values.items() if shown(value) != shown(getattr(vehicle, key))}
        _checked(plant, vehicle, typed)
        return records.change_vehicle(records.set_setting(plant, "currency", currency), vehicle.id, **typed)

    built: Plant | None = FormDialog(parent, "Edit a Vehicle", "", _fields(plant, vehicle), plant.units, build).ask()
    return built


def captions(plant: Plant) -> dict[str, str]:
    """Return the caption of each of a vehicle's fields, in the order in which the form asks for them."""
    return {
        "id": "Name",
        "hourly_cost": f"Hourly cost ({plant.currency})" if plant.currency else "Hourly cost",
        "speed": f"Speed ({plant.units}/min)",
        "empty_share": "Empty share",
        "load_minutes": "Loading minutes a trip",
        "hours": f"Working hours a {plant.period}",
    }


def _checked(plant: Plant, vehicle: Vehicle, values: dict[str, Any]) -> Vehicle:
    """Return the vehicle with these values.

    An invalid one raises an EditError that names the field as the form does.
    """
    for key, value in values.items():
        try:
            vehicle = checked(vehicle, **{key: value})
        except EditError as error:
            raise EditError(str(error).replace(key, captions(plant)[key], 1)) from None
    return vehicle


def _fields(plant: Plant, vehicle: Vehicle) -> dict[FormField, object]:
    declared = {field.key: FormField.of(field) for field in fields_of(Vehicle)}
    fields = dict[FormField, object]()
    for key, caption in captions(plant).items():
        fields[replace(declared[key], label=caption)] = getattr(vehicle, key)
        if key == "hourly_cost" and not plant.currency:
            fields[_CURRENCY] = ""
    return fields
