"""The whole calculation report."""

from fepipe.report.document import Document
from fepipe.report.pages.solve import solve_sections, solve_verdict, title_of
from fepipe.report.units import Units
from fepipe.studies.run import Job


def run_document(job: Job, units: Units) -> Document:
    """The solve, then the scatter, then the reliability."""
    sections, verdict = solve_sections(job.result, units), solve_verdict(job.result, units)
    if job.simulation is not None:
        from fepipe.report.pages import reliability, simulate

        if job.assessment is None:
            sections += simulate.simulate_document(job.simulation).sections
        else:
            sections += simulate.scatter_sections(job.simulation, brief=False)
            sections += reliability.reliability_sections(job.assessment, brief=False)
            verdict = reliability.joined(verdict, reliability.reliability_verdict(job.assessment))
    return Document(title_of(job.result), verdict, sections, job.warnings)
