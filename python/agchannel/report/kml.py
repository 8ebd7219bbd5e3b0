# SPDX-License-Identifier: GPL-3.0-or-later
"""KML for Google Earth and its kin. Users' text goes in as text, never as markup."""

import re
from html import escape
from xml.etree.ElementTree import Element, SubElement, tostring

# What XML 1.0 cannot hold, even escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, **children: object) -> Element:
    """Append an element with a child of plain text for each keyword."""
    element = SubElement(parent, tag)
    for name, value in children.items():
        # Viewers read a description as HTML, so it is escaped for that as well.
        text = escape(str(value), quote=False) if name == "description" else str(value)
        SubElement(element, name).text = _FORBIDDEN.sub("\ufffd", text)
    return element


def document(name: str, description: str) -> tuple[Element, Element]:
    """Return the root and its `Document`."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    return root, add(root, "Document", name=name, description=description)


def encoded(root: Element) -> bytes:
    return tostring(root, "utf-8", xml_declaration=True)
