"""spec.xml. Entities are never resolved, and nothing is fetched."""

import re
from typing import Any

from lxml import etree

from ...config.declare import Catalogue
from ...errors import InputError, Problems, quoted
from ..decoding.names import folded
from ..decoding.text import Document
from .values import Written, known


def parse(document: Document) -> Any:
    # The text is decoded already, so the declaration goes; its line breaks stay.
    text = re.sub(
        r"\A\s*<\?xml[^>]*\?>", lambda match: "\n" * match[0].count("\n"), "\n".join(document.lines), flags=re.I
    )
    if (start := text.find("<!ENTITY")) >= 0:
        line = text.count("\n", 0, start) + 1
        raise InputError("found an XML entity; entities are not resolved, so write the value itself", document.at(line))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        reason = re.sub(r"\s*, line \d+, column \d+$", "", str(error.msg)).replace("\n", " ")
        if "XML_PARSE_HUGE" in reason or "xmlCtxtSet" in reason:
            reason = "the elements are nested too deeply" if "depth" in reason else "a name or a value is far too long"
        raise InputError(f"{reason}; expected well-formed XML", document.at(error.lineno or 1)) from None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def read(document: Document, parameters: Catalogue, problems: Problems) -> list[Written]:
    root, sections = (
        parse(document),
        {parameter.section for parameter in parameters.values() if parameter.file == "spec.xml"},
    )
    if _local(root.tag).lower() != "species":
        raise InputError(f"the root element is <{_local(root.tag)}>; expected <species>", document.at(root.sourceline))
    written_keys = [
        Written("species" if name.lower() == "name" else name, text, document.at(root.sourceline))
        for name, text in root.attrib.items()
        if "}" not in name
    ]
    for element in root.iter():
        place = document.at(element.sourceline)
        if not isinstance(element.tag, str):
            problems.add(f"found the XML entity {element.text}; entities are not resolved", place)
            continue
        name, text = _local(element.tag), (element.text or "").strip()
        if element is root or len(element) or (folded(name) in sections and not text):
            for stray in filter(None, [text, *((child.tail or "").strip() for child in element)]):
                problems.add(f"found the text {quoted(stray)} in <{name}>; expected only elements there", place)
            continue
        attributes = {key.lower(): value for key, value in element.attrib.items() if "}" not in key}
        unit = attributes.pop("unit", None)
        text = text or attributes.pop("value", "")
        if attributes and known(name, parameters):
            problems.add(f"<{name}> has the attribute {quoted(next(iter(attributes)))}; expected only unit", place)
        written_keys.append(Written(name, text, place, unit))
    return written_keys
