"""Where the user's own settings and machine library are kept, and the libraries that ship with the product."""

import os
import sys
from pathlib import Path

import platformdirs

from cmlayout_gui.model.edits.editing import empty_plant, free_id
from cmlayout_gui.model.edits.units import convert_units, with_hours_converted
from cmlayout_gui.model.plant import Machine, Plant, Unit, Vehicle
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.storage.bundled import RESOURCES
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import read_project, write_project


def user_folder() -> Path:
    return Path(os.environ.get("CMLAYOUT_HOME") or platformdirs.user_config_dir("cmlayout", appauthor=False))


def working_folder() -> Path:
    """A double click starts the bundle in its own folder, which is no place for projects."""
    in_bundle = getattr(sys, "frozen", False) and Path.cwd() == Path(sys.executable).parent
    return platformdirs.user_documents_path() if in_bundle else Path.cwd()


def common_machines() -> Plant:
    """A library is a project file whose machines are not placed."""
    return read_project(RESOURCES / "library.json").plant


def typical_vehicles(plant: Plant) -> list[Vehicle]:
    """Return the preset vehicles in this plant's unit and period. They have no costs: only the user gives money."""
    presets = convert_units(read_project(RESOURCES / "vehicles.json").plant, plant.units)
    presets = with_hours_converted(presets.but(period=plant.period), presets.period)
    return [each.but(speed=each.speed and float(f"{each.speed:.3g}")) for each in presets.vehicles.values()]


def own_machines() -> Plant:
    """Raises FileError."""
    path = user_folder() / "library.json"
    return read_project(path).plant if path.exists() else empty_plant()


def in_unit(machine: Machine, unit: Unit, to: Unit) -> Machine:
    """Convert a machine to another unit. Its points follow its size.

    Sizes are rounded to a ten-thousandth of the unit, so that they do not fill a field with digits.
    """
    sizes = {key: converted(size, unit, to) for key, size in machine.sizes.items()}
    if machine.area:  # Rounded sides could fall short of the area.
        return machine.but(**sizes, area=converted(converted(machine.area, unit, to), unit, to))
    return machine.but(**{key: round(size, 4) or size for key, size in sizes.items()})


def add_to_library(machines: list[Machine], unit: Unit) -> None:
    """Raises FileError."""
    library = own_machines()
    for machine in (in_unit(machine, unit, library.units) for machine in machines):
        blank = {"x": None, "y": None, "cell": "", "type": "", "rotation": 0, "locked": False}
        library = library.with_items(
            machine.but(id=free_id("M", library.machines), name=machine.name or machine.type or machine.id, **blank)
        )
    _save(library)


def remove_from_library(name: str) -> None:
    """Raises FileError."""
    library = own_machines()
    _save(library.but(machines={key: machine for key, machine in library.machines.items() if key != name}))


def _save(library: Plant) -> None:
    try:
        user_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {user_folder()}: {error.strerror}.") from error
    write_project(library, user_folder() / "library.json")
