# The public names. Type checkers read this file, and so does geomgen, to import each name when it is first used.
# A class from `mechanisms.<package>.design` is a kind of design, named as its package is, with hyphens.

# isort: off
from geomgen.mechanisms.gear.design import Gear as Gear
from geomgen.mechanisms.gear_pair.design import GearPair as GearPair
from geomgen.mechanisms.coupling.design import Coupling as Coupling
from geomgen.mechanisms.roller_screw.design import RollerScrew as RollerScrew
from geomgen.mechanisms.conical.design import Conical as Conical
from geomgen.mechanisms.planetary.design import Planetary as Planetary
from geomgen.mechanisms.novikov.design import Novikov as Novikov
from geomgen.mechanisms.spline.design import Spline as Spline
from geomgen.mechanisms.worm.design import Worm as Worm
from geomgen.mechanisms.crossed_pair.design import CrossedPair as CrossedPair
from geomgen.mechanisms.rack.design import RackAndPinion as RackAndPinion
from geomgen.mechanisms.cycloid.design import Cycloid as Cycloid
from geomgen.mechanisms.bevel.design import Bevel as Bevel
from geomgen.mechanisms.beveloid.design import Beveloid as Beveloid
from geomgen.mechanisms.face_gear.design import FaceGear as FaceGear
from geomgen.mechanisms.stepped_planetary.design import SteppedPlanetary as SteppedPlanetary
from geomgen.mechanisms.train.design import Train as Train

# isort: on
from geomgen.bodies.blank import Blank as Blank
from geomgen.errors import DesignError as DesignError
from geomgen.errors import GeometryError as GeometryError
from geomgen.generated import generate as generate
from geomgen.geometry.envelope import Envelope as Envelope
from geomgen.geometry.envelope import envelope as envelope
from geomgen.identification.front import identify as identify
from geomgen.identification.match import Match as Match
from geomgen.loading import load as load
from geomgen.mechanisms.base import Design as Design
from geomgen.model import Model as Model
from geomgen.model import Part as Part
from geomgen.report import Check as Check
from geomgen.report import Placement as Placement
from geomgen.report import Report as Report
from geomgen.report import Safety as Safety
from geomgen.report import Verdict as Verdict
from geomgen.sizing.front import select as select
from geomgen.sizing.offer import Offer as Offer

__version__: str
_IMPORTED: float
