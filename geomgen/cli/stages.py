"""Choose one stage of a train for a command."""

from geomgen.cli.shared import tell
from geomgen.design.spelling import STAGE_PART, key_name
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.train.design import Train


def as_train(design: Design) -> Train:
    if not isinstance(design, Train):
        raise DesignError(f"--stage: a {design.kind} has no stages. Leaving it out would work.", "stage")
    return design


def stage_to_load(design: Design, stage: int | None, part: str | None) -> tuple[Design, int, str | None]:
    """Return the stage that `--stage` or `--part` names, or else the weakest, with its number and its part's name."""
    train = as_train(design)
    if part and (named := STAGE_PART.fullmatch(key_name(part))):
        if stage not in (None, int(named[1])):
            raise DesignError(f"--stage {stage}: {part} is in stage {named[1]}. Leaving it out would work.", "stage")
        if second := STAGE_PART.search(named[2]):
            cause = "each stage is solved alone, and this part is in two"
            raise DesignError(f"part = {part}: {cause}. --part {second[0]} would work.", "part")
        stage, part = int(named[1]), named[2]
    if stage is None:
        safeties = train.build().report.values["stage_least_safety"]
        rated = [(safety, number) for number, safety in enumerate(safeties, 1) if safety]
        stage = min(rated)[1] if rated else len(safeties)
        tell(f"This is stage {stage}, the {'weakest' if rated else 'last'}; --stage chooses another.")
    alone = train.stage(stage)
    if any(each.joint.one_piece for each in train.stages[stage - 1 : stage + 1]):
        tell("warning: a part that is in one piece with another stage's is loaded and held as if it were not.")
    return alone, stage, part
