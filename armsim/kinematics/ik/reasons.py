"""Why a target is out of reach, in the words that every solver uses."""

from armsim.kinematics.ik.targets import OTHER_ELBOW, Elbow
from armsim.units import Unit, angle_text


def distance_reason(
    r: float, inner: float, outer: float, tolerance: float, unit: Unit, pivot: str
) -> str | None:
    """Too far or too close, for a target at distance `r` from the `pivot`; None if it is neither."""
    if r > outer + tolerance:
        return f"too far by {unit.length(r - outer)}: the arm reaches {unit.length(outer)} from its {pivot}"
    if r < inner - tolerance:
        return (
            f"too close by {unit.length(inner - r)}: "
            f"the tip comes no nearer than {unit.length(inner)} to the {pivot}"
        )
    return None


def elbow_reason(elbow: Elbow, blame: str | None) -> str:
    """For a target that only the other elbow reaches. `blame` says which limit is in the way."""
    return f"in reach only with the elbow {OTHER_ELBOW[elbow]}" + (
        f": with it {elbow}, {blame}" if blame else ""
    )


def limit_reason(blame: str | None) -> str:
    """For a target that only the limits rule out."""
    return f"beyond a joint's limit: {blame}" if blame else "beyond the joints' limits"


def phi_reason(phi: float, nearest: float, blame: str | None) -> str:
    """For a place that is in reach at another φ."""
    return (
        f"in reach, but not at this φ ({angle_text(phi)}){f', where {blame}' if blame else ''}: "
        f"the nearest φ that works is {angle_text(nearest)}"
    )
