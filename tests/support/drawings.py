"""Read drawings back from their DXF files, and hold them against the solids that OpenCASCADE has."""

import cmath
import math
import random
import re
from collections import Counter
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import ezdxf
import matplotlib
import networkx
import numpy as np
import pypdf
import shapely
from matplotlib.ft2font import FT2Font
from OCP.BRepAdaptor import BRepAdaptor_Surface

import geomgen
from geomgen.geometry.patches import Role
from tests.support.gearing import design_class, random_design_keys
from tests.support.part_tables import DESIGNS, random_table
from tests.support.refusals import remedies
from tests.support.solids import exact_volume

CLOSE = 2e-4  # mm
GEARING = ("bevel", "worm", "face-gear", "beveloid", "crossed-pair", "rack", "cycloid")
# These are of tools and of single flanks. Their own tests hold them against closed forms.
IN_DETAILS = ("rack ", "flank ", "normal ", "thread depth", "pitch angle", "pitch height", "helix angle")


class Size(NamedTuple):
    """A dimension as the file has it. Lengths are in mm, and a point of the section is z + i radius."""

    subject: str
    value: float
    points: tuple
    along: complex
    factor: float
    text: str


class Drawing:
    def __init__(self, path):
        self.path, self.document = Path(path), ezdxf.readfile(path)
        self.space = self.document.modelspace()
        self.unit = {1: 25.4, 4: 1.0}[self.document.units]
        self.sizes = [self._size(entity) for entity in self.space.query("DIMENSION")]
        self.entities = []
        for entity in self.space:
            if entity.dxftype() == "DIMENSION":
                self.entities += entity.get_geometry_block()
            elif entity.dxftype() == "INSERT":
                self.entities += [*entity.attribs, *entity.block().query("TEXT LINE LWPOLYLINE")]
            else:
                self.entities.append(entity)
        self.texts = [each for each in self.entities if each.dxftype() in ("TEXT", "ATTRIB") and each.dxf.text]

    @cached_property
    def words(self):
        return [_shown(each) for each in self.texts]

    @property
    def fields(self):
        return {each.dxf.tag.lower(): _shown(each) for each in self.space.query("INSERT")[0].attribs}

    def sizes_of(self, subject):
        return [size for size in self.sizes if size.subject == subject]

    def values(self, subject):
        return sorted(round(size.value, 3) for size in self.sizes_of(subject))

    def row(self, name):
        """The last cell of the table's row that has this name."""
        for index in (index for index, word in enumerate(self.words) if word == name):
            y = self.texts[index].dxf.insert.y
            if cells := [_shown(each) for each in self.texts[index + 1 : index + 3] if each.dxf.insert.y == y]:
                return cells[-1]
        raise KeyError(name)

    def _size(self, entity):
        """The value comes from the defining points, as a CAD program takes it. The picture must show that number."""
        dxf, factor, is_angle = entity.dxf, entity.override().get("dimlfac"), entity.dimtype == 5
        names = {0: ("defpoint2", "defpoint3"), 5: ("defpoint4", "defpoint2", "defpoint3")}
        points = [
            self.unit * complex(*dxf.get(name).vec2) for name in names.get(entity.dimtype, ("defpoint", "defpoint4"))
        ]
        value = entity.get_measurement() * (1 if is_angle else factor)
        text = " ".join(_shown(each) for each in entity.get_geometry_block().query("TEXT"))
        if "<>" in dxf.text:
            places = 2 if is_angle else 3 if self.unit == 1 else 4
            numbers = [float(each) for each in re.findall(r"\d+(?:\.\d+)?", text)]
            assert any(abs(number - value) <= 0.501 * 10**-places for number in numbers), (text, value)
        along = cmath.rect(1, math.radians(dxf.get("angle", 0)))
        subject = entity.get_xdata("GEOMGEN")[0].value
        return Size(subject, value * (1 if is_angle else self.unit), tuple(points), along, factor, text)


def _shown(entity):
    return entity.plain_text().replace("\u200c", "")


@cache
def _font():
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(400, 72)
    return font


@cache
def _ink(text):
    """The left, bottom, right and top of what FreeType draws, in heights of a capital."""
    font = _font()
    font.set_text("H")
    capital = font.get_width_height()[1]
    font.set_text(text)
    (width, height), left, descent = font.get_width_height(), font.get_bitmap_offset()[0], font.get_descent()
    return np.array([left, -descent, left + width, height - descent]) / capital


def _box(entity):
    left, bottom, right, top = _ink(_shown(entity)) * entity.dxf.height
    corners = np.array([left, right, right, left]) * entity.dxf.width + 1j * np.array([bottom, bottom, top, top])
    points = complex(*entity.dxf.insert.vec2) + corners * cmath.rect(1, math.radians(entity.dxf.rotation))
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def _strokes(drawing):
    for each in drawing.entities:
        if each.dxftype() == "LINE":
            yield shapely.LineString([each.dxf.start.vec2, each.dxf.end.vec2])
        elif each.dxftype() == "LWPOLYLINE":
            yield shapely.LineString(each.get_points("xy"))
        elif each.dxftype() in ("ARC", "CIRCLE"):
            yield shapely.LineString([point.vec2 for point in each.flattening(each.dxf.radius / 500)])


def assert_legible(drawing):
    """No text covers other text or is crossed by a line, all is inside a frame, and the PDF has the same text."""
    boxes, words = [_box(each) for each in drawing.texts], drawing.words
    tree, strokes = shapely.STRtree(boxes), list(_strokes(drawing))
    pairs = [(words[a], words[b]) for a, b in tree.query(boxes, "intersects").T if a < b]
    assert not pairs, f"{drawing.path.name}: texts overlap: {pairs}"
    crossed = {words[index] for index in tree.query(strokes, "intersects")[1]}
    assert not crossed, f"{drawing.path.name}: lines cross {crossed}"
    frames = [shapely.Polygon(each.get_points("xy")) for each in drawing.space.query("LWPOLYLINE[layer=='FRAME']")]
    inside = shapely.MultiPolygon(frames).buffer(1e-6)
    assert shapely.contains(inside, boxes + strokes).all(), f"{drawing.path.name}: something leaves the frame"
    pages = pypdf.PdfReader(drawing.path.with_suffix(".pdf")).pages
    assert len(pages) == len(frames)
    printed = "".join(page.extract_text() for page in pages)
    assert Counter("".join(printed.split())) == Counter("".join("".join(words).split()))


class Measured:
    """What can be measured on a solid, from the kernel's own faces, edges and vertices."""

    def __init__(self, solid):
        self.corners = np.array([vertex.toTuple() for vertex in solid.Vertices()])
        self.flats, self.walls, self.turned, self.bored, self.cones, self.arcs = [], [], [], [], [], []
        self.volume, self.throats = exact_volume(solid), []
        self.slopes = []  # of cones, as the radius at z = 0 and its growth along z
        for face in solid.Faces():
            kind = face.geomType()
            if kind != "BSPLINE":
                self._add(
                    kind, BRepAdaptor_Surface(face.wrapped), np.array([v.toTuple() for v in face.Vertices()]), face
                )
        self.levels = set(self.corners[:, 2].round(7))
        self.rims = np.unique(np.column_stack([self.corners[:, 2], np.hypot(*self.corners[:, :2].T)]).round(7), axis=0)

    def _add(self, kind, surface, corners, face):
        levels = corners[:, 2].min(), corners[:, 2].max()
        if kind == "PLANE":
            normal = np.array(face.normalAt().toTuple())
            if abs(normal[2]) > 1 - 1e-9:
                self.flats.append(levels[0])
            elif abs(normal[2]) < 1e-9:
                self.walls.append((complex(*normal[:2]), normal @ corners[0]))
        elif kind == "CYLINDER":
            cylinder = surface.Cylinder()
            at, axis = np.array(cylinder.Location().Coord()), np.array(cylinder.Axis().Direction().Coord())
            if abs(axis[2]) > 0.5 and np.hypot(*at[:2]) < CLOSE:
                self.turned.append((cylinder.Radius(), *levels))
            else:
                self.bored.append((cylinder.Radius(), at, axis))
        elif kind == "CONE":
            cone = surface.Cone()
            slope = math.tan(cone.SemiAngle()) * cone.Axis().Direction().Z()
            self.cones.append(abs(math.degrees(cone.SemiAngle())))
            self.slopes.append((cone.RefRadius() - slope * cone.Location().Z(), slope))
        elif kind == "TORUS":
            self.arcs.append(surface.Torus().MinorRadius())
            self.throats.append(surface.Torus().MajorRadius() - surface.Torus().MinorRadius())
        elif kind == "SPHERE":
            self.arcs.append(surface.Sphere().Radius())


def _among(value, values, close=CLOSE):
    return any(abs(value - each) < close for each in values)


def assert_true_to_the_solid(drawing, part):
    """Each dimension is a size of the solid, and stands where that size is. Each turned or drilled size is given."""
    solid = Measured(part.solid())
    is_broken = any(size.factor != 1 for size in drawing.sizes_of("length"))
    for size in drawing.sizes:
        if not size.subject.startswith(IN_DETAILS):
            assert _is_true(size, solid, is_broken), f"{drawing.path.name}: {size}"
    if drawing.sizes_of("bar length"):
        return
    # Roots are cut with the teeth, and the table gives them.
    cut = [float(word) for text in drawing.words for word in re.findall(r"^([\d.]+) (?:mm|in)$", text)]
    splined = [each for each in part._solved.body.blank.cuts if hasattr(each, "faces")]
    diameters = [size.value for size in drawing.sizes if size.subject in ("diameter", "flatted bore", "pin", "hole")]
    for radius, *_ in solid.turned:
        is_root = _among(2 * radius / drawing.unit, cut, 0.11 / drawing.unit) or splined
        assert is_root or _among(2 * radius, diameters), f"{drawing.path.name}: Ø{2 * radius} is not given"
    widths = [size.value for size in drawing.sizes if size.subject in ("hole", "pin", "shaft keyway width")]
    assert all(_among(2 * radius, widths) for radius, *_ in solid.bored), f"{drawing.path.name}: a hole is not given"
    if not is_broken:
        # Turned about the axis, the hatching holds the part, less its teeth and with its holes as grooves.
        outlines = [
            shapely.Polygon([each[:2] for each in hatch.paths[0].vertices]) for hatch in drawing.space.query("HATCH")
        ]
        (left, _), (right, top) = solid.rims.min(axis=0) / drawing.unit, solid.rims.max(axis=0) / drawing.unit
        own = [each.intersection(shapely.box(left, 0, right, way * top)) for each in outlines for way in (1, -1)]
        hatched = sum(math.pi * abs(each.centroid.y) * each.area for each in own if each.area) * drawing.unit**3
        # A thin worm on a shaft is cut on one half only, and its deep thread is not hatched.
        least = 0.2 if drawing.sizes_of("thread depth") else 0.3
        assert hatched > least * solid.volume, f"{drawing.path.name}: the section is not hatched"
        chains = networkx.MultiGraph(
            [tuple(round(end.real, 3) + 0.0 for end in size.points) for size in drawing.sizes_of("length")]
        )
        assert networkx.is_tree(chains), f"{drawing.path.name}: the lengths leave a gap, or close a chain"
        roots = [
            each.surface(np.zeros(1), np.zeros(1))[0, 2] for each in part._solved.patches if each.role is Role.ROOT
        ]
        missing = [z for z in solid.flats if not _among(z, [*chains, *roots], 2e-3)]
        assert not missing, f"{drawing.path.name}: no length reaches the faces at {missing}"


def _is_true(size, solid, is_broken):
    subject, value, (first, second, *_) = size.subject, size.value, size.points
    axial = [(radius, complex(*at[:2])) for radius, at, axis in solid.bored if abs(axis[2]) > 0.5]
    radial = [(radius, at[2], complex(*axis[:2])) for radius, at, axis in solid.bored if abs(axis[2]) < 0.5]
    levels = solid.levels | {z + way * radius for radius, z, _ in radial for way in (-1, 0, 1)}
    apart = [-(a + b) for normal, a in solid.walls for other, b in solid.walls if abs(normal + other) < 1e-9]
    floors, radii = [abs(offset) for _, offset in solid.walls], [radius for radius, *_ in solid.turned]
    if subject == "diameter":
        z = first.real
        here = [r for r, low, high in solid.turned if is_broken or low - 3 < z < high + 3]
        here += [r for at, r in solid.rims if is_broken or abs(at - z) < CLOSE]
        here += solid.throats
        return abs(first.imag + second.imag) < CLOSE and _among(value / 2, here + solid.arcs)
    if subject == "mounting distance":
        return _among(first.real, solid.flats) or _among(second.real, solid.flats)
    if subject == "chamfer":
        # A blunt start leaves no corner where the cone would meet the crest, so both ends are held against the cone.
        angle, ends = (
            float(re.search(r"×([\d.]+)°", size.text)[1]),
            [complex(p.real, abs(p.imag)) for p in (first, second)],
        )
        slopes = [(at, slope) for at, slope in solid.slopes if abs(math.degrees(math.atan(abs(slope))) - angle) < 0.051]
        if is_broken:
            return _among(abs((ends[1] - ends[0]).imag), [value * abs(slope) for _, slope in slopes])
        on_cone = any(all(abs(at + slope * end.real - end.imag) < CLOSE for end in ends) for at, slope in slopes)
        return on_cone and any(_among(end.real, levels) for end in ends)
    if subject in ("length", "face width"):
        if is_broken or subject == "face width":
            heights = np.array(sorted(levels))
            return (
                np.abs(
                    heights[np.searchsorted(heights, heights + value - CLOSE).clip(max=len(heights) - 1)]
                    - heights
                    - value
                ).min()
                < CLOSE
            )
        return _among(first.real, levels) and _among(second.real, levels)
    if subject == "reference diameter":
        return solid.rims[:, 1].min() < value / 2 < solid.rims[:, 1].max()
    if subject == "angle of a pattern":
        places = [at for _, at in axial] + [axis for *_, axis in radial] + [-normal for normal, _ in solid.walls]
        return _among(value, [abs(math.degrees(cmath.phase(way * each))) for each in places for way in (1, -1)])
    found = {
        "radius": solid.arcs,
        "cone angle": solid.cones,
        "hole": [2 * radius for radius, *_ in solid.bored],
        "pin": [2 * radius for radius, _ in axial],
        "hole circle": [2 * abs(at) for _, at in axial],
        "throw": [abs(at) for _, at in axial],
        "bar length": [np.ptp(solid.corners[:, 0])],
        "bar height": [np.ptp(solid.corners[:, 1])],
        "bar chamfer": [level - min(levels) for level in levels],
        "first hole": [at[0] - solid.corners[:, 0].min() for _, at, _ in solid.bored],
        "hole spacing": [one[0] - other[0] for _, one, _ in solid.bored for _, other, _ in solid.bored],
        "hole height": [at.imag - solid.corners[:, 1].min() for _, at in axial],
        "keyway width": apart,
        "shaft keyway width": apart,
        "keyway depth": [floor + min(radii, default=math.inf) for floor in floors],
        "shaft keyway depth": [radius - floor for floor in floors for radius in radii],
        "across flats": apart + [floor + radius for floor in floors for radius in radii],
        "flatted bore": [2 * radius for radius in radii],
    }
    return _among(value, found[subject])


def drawn(model, folder, parts=None, **settings):
    """The model's drawings, by name."""
    paths = model.export(folder, ["drawing"], parts=parts, drawing=settings)
    return {path.stem.removesuffix("-drawing"): Drawing(path) for path in paths if path.suffix == ".dxf"}


def assert_profile_drawings(path, folder):
    model = geomgen.load(path).build()
    for name, drawing in drawn(model, folder).items():
        assert_legible(drawing)
        if name != "assembly":
            assert_true_to_the_solid(drawing, model.parts[name])


def assert_random_gearing_drawing(seed, folder):
    """The same holds for a random design of the kinds in GEARING. One that is refused takes its remedy."""
    name = GEARING[seed % len(GEARING)]
    # A load would only make each refusal of a table slower.
    kind, loads = design_class(name), ("torque", "force", "power", "speed", "output_torque", "linear_speed")
    keys = {key: value for key, value in random_design_keys(name, seed).items() if key not in loads}
    try:
        kind(**keys).build()
    except geomgen.DesignError as error:
        keys |= next(iter(remedies(error)))
    return assert_random_drawing(seed, folder, (kind, keys))


def assert_random_drawing(seed, folder, design=None):
    """A random part table is drawn legibly and truly with random settings. Keys that are refused are left out."""
    chance = random.Random(seed)
    kind, keys = design or DESIGNS[seed % len(DESIGNS)]
    plain = kind(**keys).build()
    name = chance.choice(list(plain.parts))
    table = keys.get("parts", {}).get(name, {}) | random_table(chance, plain.parts[name]._solved.body)
    while True:
        try:
            model = kind(**keys | {"parts": keys.get("parts", {}) | {name: table}}).build()
            break
        except geomgen.DesignError as error:
            blamed = (error.key or "").rpartition(".")[2]
            del table[blamed if blamed in table else list(table)[-1]]
    choices = {
        "paper": ["auto"] * 4 + ["A4", "A3", "A2", "A1"],
        "units": ["mm", "mm", "inch"],
        "projection": ["first", "third"],
    }
    drawings = drawn(model, folder, **{key: chance.choice(values) for key, values in choices.items()})
    for drawing in drawings.values():
        assert_legible(drawing)
    if name in drawings:
        assert_true_to_the_solid(drawings[name], model.parts[name])
    return model, name
