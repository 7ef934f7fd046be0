"""The options that `select gear-pair`, `select planetary` and `select train` share."""

from typing import Annotated

from geomgen.cli.sizing import option

Torque = Annotated[str | None, option("N·m")]
Power = Annotated[str | None, option("kW")]
Speed = Annotated[str | None, option("RPM")]
Life = Annotated[str | None, option("HOURS")]
ApplicationFactor = Annotated[str | None, option("K_A")]
Material = Annotated[str | None, option("NAME")]
AccuracyClass = Annotated[str | None, option("N")]
Safety = Annotated[str | None, option("S")]
ContactSafety = Annotated[str | None, option("S_H")]
RootSafety = Annotated[str | None, option("S_F")]
Tolerance = Annotated[str | None, option("PERCENT")]
PressureAngle = Annotated[str | None, option("DEG")]
HelixAngle = Annotated[str | None, option("DEG")]
MaxOuterDiameter = Annotated[str | None, option("MM")]
MaxFaceWidth = Annotated[str | None, option("MM")]
Settings = Annotated[
    list[str] | None,
    option("KEY=VALUE", "--set", about="A further key of the design, such as its oil. May be repeated."),
]
