"""The one way to export a plant, by the file's suffix. Each format's libraries load only when it is asked for."""

from pathlib import Path

import solvers
from cmlayout_gui.analysis.flow_detail import ROUTED
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.storage.files import FileError, check_writable, write_atomically

PLANS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF to scale"}
DATA = {".dxf": "DXF for CAD", ".xlsx": "Excel workbook"}
MODELS = {".lp": "LP model", ".mps": "MPS model"}


def export(assessment: Assessment, path: Path, options: PlanOptions, progress: Progress = unwatched) -> list[str]:
    """Returns warnings of what cannot be read in the file. Raises FileError."""
    suffix = path.suffix.lower()
    known = [*PLANS, *DATA, *MODELS]
    if suffix not in known:
        raise FileError(f"Cannot write {path}: its name must end in {', '.join(known[:-1])} or {known[-1]}.")
    check_writable(path)
    if suffix in PLANS:
        from cmlayout_gui.exports.pictures import export_plan

        return export_plan(assessment, path, options, progress)
    try:
        data = _data(assessment, suffix, options, progress)
    except (ValueError, solvers.CannotFit, OSError) as error:
        raise FileError(f"Cannot write {path}: {str(error).rstrip('.')}.") from error
    progress("Writing", 0.0)
    write_atomically(path, data)
    return []


def _data(assessment: Assessment, suffix: str, options: PlanOptions, progress: Progress) -> bytes:
    if suffix == ".dxf":
        from cmlayout_gui.storage.drawings.dxf_writer import dxf_bytes

        plant = assessment.plant
        known = None if assessment.pending else assessment.travel
        if options.flows == "none" or not (plant.passage or options.flows in ROUTED):
            return dxf_bytes(plant)
        return dxf_bytes(plant, known or Travel(plant, assessment.traffic, progress))
    if suffix == ".xlsx":
        from cmlayout_gui.storage.tables.workbook_writer import workbook_bytes

        return workbook_bytes(assessment)
    return solvers.model_file(Optimisation(assessment.plant, solvers.Settings(method="exact")).problem, suffix)
