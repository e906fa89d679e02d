"""`netgen build`."""

from netgen.cli.batch import Assignments, Designs, Json, Output, run_each


def build(
    designs: Designs, output: Output = None, assignments: Assignments = None, as_json: Json = False
) -> None:
    """Write each design's model and test bench. Needs no simulator."""
    from netgen import api

    run_each(api.build, designs, output, assignments, as_json)
