# SPDX-License-Identifier: GPL-3.0-or-later
"""What the columns of each maker's tables mean. A new maker needs only an entry here.

Names are in lower case with only letters and digits, and may be followed by a unit. A maker's
entry replaces the usual names for the keys that it lists, or for time and altitude goes first.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..._io.table import Header


@dataclass(frozen=True)
class Meaning:
    """Names of a column, best first, with the unit that holds if the header gives none.

    `kind` depends on the key.
    - altitude: above `sea`, `takeoff` or the `ellipsoid`; `height`, which is probably above
      take-off; `either` sea or take-off; `airborne`, above the sea but 0 on the ground.
    - time: `utc`, or `gps` for a count from 1980.
    - heading: `magnetic`.
    - latitude, longitude: `scaled`, in degrees or else degE7.
    - vehicle: `certain` to name aircraft.
    - level: the direction, `uplink` or `downlink`.
    """

    names: str
    unit: str = ""
    kind: str = ""
    note: str = ""


@dataclass(frozen=True)
class Maker:
    """A maker is known by having all the columns in one of its `signs`.

    There, * stands for any prefix, and ! marks a column that it never has.
    """

    name: str
    signs: tuple[str, ...]
    columns: Mapping[str, tuple[Meaning, ...]] = field(default_factory=dict)
    date_order: str | None = None
    twins: bool = False  # two sensors may write columns of one name
    route: bool = False  # rows are waypoints

    def meanings(self, key: str) -> tuple[Meaning, ...]:
        own, usual = self.columns.get(key), USUAL.get(key, ())
        if own is None:
            return usual
        return own + usual if key in ("time", "altitude") else own


_GPS_TIME = "millissincegpsepoch secondssincegpsepoch gpsmillis gpsseconds gpsepoch gpstime gpst"
_ELLIPSOID = (
    "heightabovewgs84ellipsoid heightaboveellipsoid ellipsoidheight ellipsoidalheight "
    "ellipsoidaltitude ellipsoidalaltitude altitudeellipsoid altellipsoid heightellipsoid "
    "altitudehae althae hae altitudewgs84 altwgs84 heightwgs84 ellh"
)
_OPENSKY_TIME = (Meaning("lastposupdate timeposition time timestamp", "s", "utc"),)

USUAL: Mapping[str, tuple[Meaning, ...]] = {
    "time": (
        Meaning("time t elapsed elapsedtime flighttime timeboot"),
        Meaning("seconds", "s"),
        Meaning("lcltime localtime utctime timeutc"),
        Meaning(_GPS_TIME, kind="gps"),
        Meaning("gpstow tow timeofweek gpstimeofweek gpssow sow secondsofweek", kind="gps"),
        Meaning("timestamp timestamputc unixtime epoch datetime datetimeutc utcdatetime utc"),
        Meaning("unixtimestamp offsettime clockoffsettime ts"),
    ),
    "date": (
        Meaning(
            "date lcldate localdate utcdate dateutc datetime datetimeutc utcdatetime utc timeutc "
            "utctime timestamp timestamputc unixtime"
        ),
        Meaning(_GPS_TIME, kind="gps"),
    ),
    "week": (Meaning("gpsweek week gwk"),),
    "zone": (Meaning("utcofst utcoffset"),),
    "latitude": (Meaning("latitude lat gpslatitude gpslat"),),
    "longitude": (Meaning("longitude lon lng long gpslongitude gpslon gpslng gpslong"),),
    "position": (Meaning("position latlon latlng latlong gps"),),
    "altitude": (
        Meaning(
            "altitudeabovesealevel altmsl altitudemsl altamsl altitudeamsl mslaltitude heightmsl "
            "gpsheightmsl hmsl amsl msl altasl altitudeasl gpsaltitude gpsalt altgps altitude alt "
            "ele elevation",
            kind="sea",
        ),
        Meaning(_ELLIPSOID, kind="ellipsoid"),
        Meaning(
            "heightabovetakeoff relativealtitude relativealt relalt altrel altitudeagl altagl "
            "heightagl agl heightaboveground",
            kind="takeoff",
        ),
        Meaning("height", kind="height"),
    ),
    "roll": (Meaning("roll bank"),),
    "pitch": (Meaning("pitch"),),
    "heading": (
        Meaning("trueheading yaw heading compassheading"),
        Meaning("hdg", kind="magnetic"),
    ),
    "variation": (Meaning("magvar"),),
    "vehicle": (
        Meaning(
            "icao24 icao hex hexident registration tailnumber aircraftid vehicleid droneid "
            "uavid uasid sysid systemid deviceid devaddr deveui balloonid",
            kind="certain",
        ),
        Meaning(
            "callsign flightid flight aircraft vehicle drone uav device serial trackid trackfid "
            "phonename id name"
        ),
    ),
    "level": (
        Meaning(
            "received receivedpower rxpower rxlevel measured measuredpower rssi rsrp rss "
            "signalstrength signal level rx power"
        ),
    ),
    "power": (Meaning("txpower transmitpower powersent tpwr txpwr"),),
}

MAKERS = (
    Maker(
        "DJI flight record",
        ("osdlatitude osdlongitude",),
        {
            "time": (
                Meaning("customdatetime customupdatetime", kind="utc"),
                Meaning("osdflytime", "s"),
            ),
            "date": (Meaning("customdate"),),
            "latitude": (Meaning("osdlatitude"),),
            "longitude": (Meaning("osdlongitude"),),
            "altitude": (Meaning("osdaltitude", "m", "sea"), Meaning("osdheight", "m", "takeoff")),
            "roll": (Meaning("osdroll", "deg"),),
            "pitch": (Meaning("osdpitch", "deg"),),
            "heading": (Meaning("osdyaw", "deg"),),
        },
        date_order="mdy",
    ),
    Maker(
        "Litchi mission",
        ("curvesize rotationdir",),
        {
            "altitude": (Meaning("altitude", "m", "takeoff"),),
            "speed": (Meaning("speed", "ms"),),
            "above_ground": (Meaning("altitudemode"),),
        },
        route=True,
    ),
    Maker(
        "Litchi flight log",
        ("isflying istakingphoto",),
        {"altitude": (Meaning("altitude", kind="takeoff"),)},
    ),
    Maker(
        "EdgeTX or OpenTX",
        ("date time gps !latitude !lat",),
        {
            "altitude": (Meaning("galt alt altitude", "m", "either"),),
            "pitch": (Meaning("ptch pitch"),),
            "heading": (Meaning("yaw"),),  # Hdg is the course over the ground
            "level": (
                Meaning("1rss", "dbm", "uplink"),
                Meaning("2rss", "dbm", "uplink"),
                Meaning("trss", "dbm", "downlink"),
                Meaning("rssi", "db", "uplink"),
            ),
            "power": (Meaning("tpwr", "mw", "uplink"),),
            "antenna": (Meaning("ant"),),
            "quality": (Meaning("rqly"),),
        },
        twins=True,
    ),
    Maker(
        "Flightradar24",
        ("timestamp utc position", "networktime hex", "ts hd spd"),
        {
            "time": (Meaning("timestamp ts"), Meaning("networktime", kind="utc")),
            "altitude": (Meaning("altitude alt", "ft", "airborne"),),
            "heading": (),  # it is the course over the ground
        },
    ),
    Maker(
        "traffic (the Python library)",
        ("icao24 groundspeed",),
        {
            "altitude": (
                Meaning("geoaltitude", "ft", "ellipsoid"),
                Meaning("altitude", "ft", "sea"),
            ),
            "pressure": (Meaning("altitude", "ft"),),
            "grounded": (Meaning("onground"),),
        },
    ),
    Maker(
        "OpenSky",
        ("icao24 baroaltitude", "icao24 geoaltitude", "baroaltitude truetrack"),
        {
            "time": _OPENSKY_TIME,
            "altitude": (
                Meaning("geoaltitude", "m", "ellipsoid"),
                Meaning("baroaltitude", "m", "sea"),
            ),
            "pressure": (Meaning("baroaltitude", "m"),),
            "grounded": (Meaning("onground"),),
            "heading": (),  # it is the course over the ground
        },
    ),
    Maker(
        "Betaflight or INAV blackbox",
        ("gpscoord0 gpscoord1",),
        {
            "time": (Meaning("time", "us"),),
            "latitude": (Meaning("gpscoord0", kind="scaled"),),
            "longitude": (Meaning("gpscoord1", kind="scaled"),),
            "altitude": (
                Meaning("gpsaltitude", kind="sea", note="Betaflight 4 logs dm, and INAV metres"),
            ),
            "satellites": (Meaning("gpsnumsat"),),
            "heading": (Meaning("yaw"),),  # heading[0] is the roll
        },
    ),
    Maker(
        "ROS NavSatFix, from rostopic echo",
        ("fieldlatitude fieldlongitude",),
        {
            "time": (Meaning("fieldheaderstamp time", "ns"),),
            "latitude": (Meaning("fieldlatitude"),),
            "longitude": (Meaning("fieldlongitude"),),
            "altitude": (Meaning("fieldaltitude", "m", "ellipsoid"),),
            "status": (Meaning("fieldstatusstatus"),),
        },
    ),
    Maker(
        "ROS NavSatFix, from a bag",
        ("*positioncovariancetype", "*statusstatus"),
        {
            "altitude": (Meaning("altitude", "m", "ellipsoid"),),
            "status": (Meaning("statusstatus status"),),
        },
    ),
)


def maker_of(header: Header) -> Maker:
    """Return the maker whose signs a header has, or one with only the usual names."""

    def has(name: str) -> bool:
        if name.startswith("!"):
            return not header.has([name[1:]])
        if name.startswith("*"):
            return any(column.name.endswith(name[1:]) for column in header.columns)
        return header.has([name])

    for maker in MAKERS:
        if any(all(map(has, sign.split())) for sign in maker.signs):
            return maker
    return Maker("", ())
