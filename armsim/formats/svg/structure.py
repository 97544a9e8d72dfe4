"""From elements to a picture: groups, clones, viewports, clip paths and markers, as a browser nests them."""

from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element

from armsim.formats.svg import viewports
from armsim.formats.svg.curves import Subpath
from armsim.formats.svg.document import SvgDocument
from armsim.formats.svg.figures import SHAPES, Figures, Inherited
from armsim.formats.svg.limits import DEPTH, ELEMENTS
from armsim.formats.svg.markers import facing, marker_places
from armsim.formats.svg.notes import FLATTEN_IT
from armsim.formats.svg.omissions import TEXT, UNDRAWN, has_effects, note_undrawn, passes_conditions
from armsim.formats.svg.picture import Figure, Group, bounding_box
from armsim.formats.svg.styles import Styles
from armsim.formats.svg.transforms import SAME, Affine, shift, turn
from armsim.formats.svg.values import Ruler, link

_SHOWN = {*SHAPES, *UNDRAWN, "g", "a", "switch", "svg", "use"}
_IN_A_CLIP = {*SHAPES, *TEXT, "use"}
_MARKED = ("path", "line", "polyline", "polygon")


class Structure:
    """Walks a document's elements, and builds its picture."""

    def __init__(self, document: SvgDocument, styles: Styles) -> None:
        self._document, self._styles, self._figures = document, styles, Figures(document, styles)
        self._open: list[Element] = []
        self._clips: dict[tuple[Element, Ruler], Group] = {}
        self._text_clips = False

    def picture(self) -> tuple[Group, Group | None]:
        """All that is shown, and the clip that is the page, if there is one."""
        root = self._document.root
        style = self._styles.in_place(root)
        font, size = style["font-size"].value, viewports.page_size(root, style["font-size"].value)
        whole = viewports.NO_PAGE if size is None else size
        ruler = Ruler(whole, whole, font, font)
        if style["display"] == "none" or not style["opacity"] or not passes_conditions(root):
            return Group([]), None
        page = None if size is None else viewports.window(root, size)
        context = Inherited(style | {"transform-origin": style["transform-origin"] or "center"}, ruler)
        with self._inside(root):
            content = self._viewport(root, whole, context, cropped=False)
            picture = self._dressed(root, Group([content]), context)
        picture.clips[:0] = [page] if page else []
        return picture, page

    @contextmanager
    def _inside(self, element: Element) -> Iterator[None]:
        self._open.append(element)
        self._document.budget.check(DEPTH, len(self._open))
        yield
        self._open.pop()

    def _children(self, element: Element, context: Inherited) -> list[Figure | Group]:
        self._document.budget.spend(ELEMENTS, len(element))
        children = [child for child in element if child.tag in _SHOWN and passes_conditions(child)]
        groups = (self._group(child, context) for child in children[: 1 if element.tag == "switch" else None])
        return [group for group in groups if group]

    def _group(self, element: Element, outer: Inherited, use: Element | None = None) -> Group | None:
        tag, style = element.tag, self._styles.of(element, outer.style)
        if style["display"] == "none" and tag != "symbol":
            return None
        is_hidden = (tag in SHAPES and style["visibility"] != "visible") or not (
            style["opacity"] or outer.in_clip
        )
        if (is_hidden and not outer.is_measured) or (outer.in_clip and tag not in _IN_A_CLIP):
            return None
        is_measured = outer.is_measured or _fits_its_user(self._clip_path(style["clip-path"]))
        context = Inherited(style, outer.ruler, outer.host, outer.in_clip, is_measured)
        if style["font-size"].value != outer.ruler.font:
            context = context._replace(ruler=outer.ruler._replace(font=style["font-size"].value))
        group, offset = Group([], is_hidden=is_hidden), 0j
        with self._inside(element):
            if tag in SHAPES:
                group.children = self._shape(element, context)
            elif tag in UNDRAWN:
                note_undrawn(element, style, self._document)
                self._text_clips |= context.in_clip
            elif tag == "use":
                group.children, offset = (
                    self._clone(element, context),
                    self._figures.point(element, "x", "y", context),
                )
            elif tag in ("svg", "symbol"):
                size = viewports.nested_size(element, use, self._figures, context)
                corner = shift(self._figures.point(element, "x", "y", context))
                group.children = [Group([self._viewport(element, size, context)], corner)]
            else:
                group.children = self._children(element, context)
            if group.children:
                return self._dressed(element, group, context, offset)
        if tag == "g" and style["filter"]:  # it can paint with nothing to filter
            has_effects(element, style, self._document)
        return None

    def _shape(self, element: Element, context: Inherited) -> list[Figure | Group]:
        outline, style = self._figures.outline(element, context), context.style
        figure = self._figures.figure(element, outline, context)
        nodes: list[Figure | Group] = [figure] if figure.subpaths else []
        marked = style["marker-start"] or style["marker-mid"] or style["marker-end"]
        if marked and outline and element.tag in _MARKED and not context.in_clip:
            markers = self._markers(outline, context)
            order = [*style["paint-order"].split(), "fill", "markers"]
            nodes = [*markers, *nodes] if order.index("markers") < order.index("fill") else [*nodes, *markers]
        return nodes

    def _clone(self, use: Element, context: Inherited) -> list[Figure | Group]:
        original = self._document.linked(use.get("href", ""))
        if original is None or original in self._open:
            kind = "the clone of nothing" if original is None else "the clone of itself"
            if use.get("href", "").strip().startswith("#"):
                self._document.notes.left_out(kind, self._document.name(use), "Unlink or delete it.")
            return []
        if not (original.tag in _SHOWN or original.tag == "symbol") or not passes_conditions(original):
            return []
        self._document.budget.spend(ELEMENTS)
        group = self._group(original, context._replace(host=context), use)
        return [group] if group else []

    def _viewport(self, element: Element, size: complex, context: Inherited, cropped: bool = True) -> Group:
        """The element's children in a viewport of `size`, whose corner is the origin."""
        view = viewports.view(element, size)
        if view is None:
            return Group([])
        matrix, inner = view
        children = self._children(element, context._replace(ruler=context.ruler._replace(viewport=inner)))
        cropped &= context.style["overflow"] not in ("visible", "auto")
        return Group([Group(children, matrix)], clips=[viewports.window(element, size)] if cropped else [])

    def _markers(self, outline: list[Subpath], context: Inherited) -> Iterator[Group]:
        for place, point, heading in marker_places(outline):
            marker = self._document.linked(context.style[place])
            if marker is None or marker.tag != "marker" or marker in self._open:
                continue
            inner = Inherited(self._styles.in_place(marker), context.ruler, context)
            size, matrix = viewports.marker_frame(marker, self._figures, inner, context.style["stroke-width"])
            with self._inside(marker):  # built afresh each time, so that the limits count it
                self._document.budget.spend(ELEMENTS)
                content = self._viewport(marker, size, inner)
            angle = facing(marker.get("orient", "").strip(), place, heading)
            yield Group([content], shift(point) @ turn(angle) @ matrix, is_marker=True)

    def _dressed(self, element: Element, group: Group, context: Inherited, offset: complex = 0) -> Group:
        """Give `group` the element's clip path and transform. `offset` is a clone's x and y."""
        style = context.style
        group.is_layer = style["opacity"] < 1 and not isinstance(group.children[-1], Figure)
        is_solid = style["opacity"] == 1 or group.is_layer
        group.opaque = not has_effects(element, style, self._document) and is_solid
        group.clips = self._clip(element, style["clip-path"], group, context)
        if offset:
            group.matrix = shift(offset)
        group.matrix = viewports.own_transform(element, group, self._figures, context) @ group.matrix
        return group

    def _clip(self, element: Element, value: str, clipped: Group, context: Inherited) -> list[Group]:
        """The clips that a clip-path stands for: its own, and any that it is clipped by in turn."""
        if value and link(value) is None:
            self._document.notes.ignored("the CSS clip shape", self._document.name(element), FLATTEN_IT)
        path = self._clip_path(value)
        if path is None or path in self._open:
            return []
        inner = Inherited(self._styles.in_place(path), context.ruler, in_clip=True)
        with self._inside(path):
            clips = self._clip(path, inner.style["clip-path"], clipped, inner)
            if (path, inner.ruler) not in self._clips:
                self._text_clips = False
                content = Group(self._children(path, inner))
                content.matrix = viewports.own_transform(path, content, self._figures, inner)
                if self._text_clips:
                    self._document.notes.ignored("the clip path", self._document.name(path), FLATTEN_IT)
                    return clips
                self._clips[path, inner.ruler] = content
        clip = self._clips[path, inner.ruler]
        if _fits_its_user(path):
            box = bounding_box(clipped, self._document.budget)
            units = Affine(box.size.real, 1j * box.size.imag, box.corner) if box else SAME
            clip = Group(clip.children, clip.matrix @ units)
        return [*clips, clip]

    def _clip_path(self, value: str) -> Element | None:
        path = self._document.linked(link(value) or "") if value else None
        return path if path is not None and path.tag == "clipPath" else None


def _fits_its_user(clip_path: Element | None) -> bool:
    return clip_path is not None and clip_path.get("clipPathUnits") == "objectBoundingBox"
