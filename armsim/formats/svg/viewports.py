"""The frames that elements set up: the page, nested viewports, markers, and an element's own transform."""

from xml.etree.ElementTree import Element

from armsim.formats.svg.figures import Figures, Inherited
from armsim.formats.svg.picture import Figure, Group, bounding_box
from armsim.formats.svg.shapes import rectangle
from armsim.formats.svg.transforms import SAME, Affine, fitted, pivot, shift, transform, view_box
from armsim.formats.svg.values import Quantity, Ruler, length

NO_PAGE = 1000 + 1000j  # what percentages are of, in a drawing with no page


def page_size(root: Element, font: float) -> complex | None:
    """A side that depends on the browser's window follows from the viewBox, or else there is no page."""
    sides = [length(root.get(name, "")) for name in ("width", "height")]
    width, height = (
        Ruler(0, 0, font, font).pixels(side)
        if side and side.value >= 0 and side.unit[:1] not in ("%", "v")
        else None
        for side in sides
    )
    if width is not None and height is not None:
        return complex(width, height)
    box = view_box(root.get("viewBox", ""))
    if box is None or not (box.size.real and box.size.imag):
        return None
    return box.size * (width / box.size.real if width else height / box.size.imag if height else 1)


def nested_size(element: Element, use: Element | None, figures: Figures, context: Inherited) -> complex:
    """The size of an <svg> or <symbol>. That of the <use> which clones it comes first."""

    def side(name: str, whole: float) -> float:
        given = (figures.size(one, name, context) for one in (use, element) if one is not None)
        return next((size for size in given if size is not None and size >= 0), whole)

    return complex(side("width", context.ruler.viewport.real), side("height", context.ruler.viewport.imag))


def view(element: Element, size: complex) -> tuple[Affine, complex] | None:
    """The transform into a viewport of `size`, and its size as seen from inside. None if it shows nothing."""
    box = view_box(element.get("viewBox", ""))
    inner = box.size if box else size
    if min(size.real, size.imag, inner.real, inner.imag) <= 0:
        return None
    return fitted(box, size, element.get("preserveAspectRatio", "")) if box else SAME, inner


def window(element: Element, size: complex) -> Group:
    """The clip of a viewport."""
    outline = rectangle(0, size)
    return Group([Figure(element, outline)] if outline else [])


def marker_frame(
    marker: Element, figures: Figures, context: Inherited, width: Quantity
) -> tuple[complex, Affine]:
    """A marker's size, and the transform that brings its reference point to the origin."""
    sides = (figures.size(marker, name, context) for name in ("markerWidth", "markerHeight"))
    size = complex(*(3 if side is None else side for side in sides))
    matrix, _ = view(marker, size) or (SAME, 0)
    (reference,) = matrix([figures.point(marker, "refX", "refY", context)])
    scale = 1 if marker.get("markerUnits") == "userSpaceOnUse" else context.ruler.pixels(width)
    return size, Affine(scale, 1j * scale) @ shift(-reference)


def own_transform(element: Element, content: Group, figures: Figures, context: Inherited) -> Affine:
    """The element's `transform`, about its transform-origin."""
    style, ruler, corner = context.style, context.ruler, 0j
    if style["transform"] == "none":
        return SAME
    if style["transform-box"] in ("fill-box", "stroke-box", "content-box", "border-box") and (
        box := bounding_box(content, figures.document.budget)
    ):
        ruler, corner = ruler._replace(viewport=box.size), content.matrix([box.corner])[0]
    matrix = transform(style["transform"], ruler)
    if matrix is None:
        figures.unreadable("transform", style["transform"], element)
        return SAME
    centre = corner + (pivot(style["transform-origin"], ruler) if style["transform-origin"] else 0)
    return shift(centre) @ matrix @ shift(-centre) if centre else matrix
