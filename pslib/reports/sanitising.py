"""A cleaner for nbconvert's sanitised HTML, whose own escapes even headings and pictures."""

import nh3

MATHML = {
    *("math", "menclose", "mfrac", "mi", "mmultiscripts", "mn", "mo", "mover", "mpadded"),
    *("mphantom", "mprescripts", "mroot", "mrow", "ms", "mspace", "msqrt", "mstyle", "msub"),
    *("msubsup", "msup", "mtable", "mtd", "mtext", "mtr", "munder", "munderover"),
}
MATHML_ATTRIBUTES = {
    *("accent", "columnalign", "depth", "display", "displaystyle", "fence", "form", "height"),
    *("largeop", "linethickness", "lspace", "mathvariant", "maxsize", "minsize", "movablelimits"),
    *("rspace", "scriptlevel", "stretchy", "width"),
}
# None of these can load a file or lay one element over another.
STYLES = {
    *("background-color", "color", "display", "flex", "flex-wrap", "font-size", "font-style"),
    *("font-weight", "height", "margin", "margin-right", "max-width", "padding", "text-align"),
    *("vertical-align", "white-space", "width"),
}


def clean_html(html: str | bytes) -> str:
    """Ordinary markup, formulas and embedded pictures, without anything that could run."""
    return nh3.clean(
        html.decode() if isinstance(html, bytes) else str(html),
        tags=nh3.ALLOWED_TAGS | MATHML | {"tfoot"},
        attributes=nh3.ALLOWED_ATTRIBUTES
        | dict.fromkeys(MATHML, MATHML_ATTRIBUTES)
        | {"details": {"open"}, "*": {"class", "id", "style", "title"}},
        url_schemes={"data", "http", "https", "mailto"},
        attribute_filter=_data_only_as_picture,
        filter_style_properties=STYLES,
    )


def _data_only_as_picture(tag: str, attribute: str, value: str) -> str | None:
    """Script in an image never runs, while a link could open the same data as a page."""
    scheme = "".join(letter for letter in value.partition(":")[0] if letter > " ").lower()
    return None if attribute in ("href", "cite") and scheme == "data" else value
