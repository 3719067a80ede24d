"""A report as one HTML file, which has no script and asks the network for nothing."""

import io
from base64 import b64encode
from html import escape

from stwidgets.figures.compose import FOR_FILES, Layout, compose
from stwidgets.figures.fonts import RIGHT_TO_LEFT_RUN
from stwidgets.figures.rc_params import overriding
from stwidgets.figures.scene import Scene, SceneRow
from stwidgets.report.blocks import Block, Code, Heading, Items, Paragraph, Pictures, Table
from stwidgets.report.drawing import DPI, height_of, lighten

# In points. The narrow one is for a phone, where the wide one's letters would be too small to read.
_WIDE, _NARROW = 460, 230
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>{title}</title>
<style>{style}</style>
<body>
<main>
{body}
</main>
</body>
</html>
"""
_STYLE = """
body { margin: 0; background: #fff; color: #1c2128; font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
main { max-width: 760px; margin: 0 auto; padding: 8px 16px 48px }
h1 { font-size: 1.7em; line-height: 1.2 }
h2 { margin: 1.8em 0 0.4em; font-size: 1.25em; border-bottom: 1px solid #d5d9de }
h3 { margin: 1.4em 0 0.3em; font-size: 1.02em }
h2, h3 { break-after: avoid }
ol, ul { padding-left: 1.9em }
li { margin: 0.35em 0 }
.small, figcaption { color: #545d68; font-size: 0.87em }
figure { margin: 1em 0; break-inside: avoid }
figure div { display: flex; flex-wrap: wrap; justify-content: center }
picture { flex: 1 1 300px; min-width: 0 }
.half picture { max-width: 420px }
img { display: block; width: 100% }
table { width: 100%; border-collapse: collapse; font-size: 0.84em; line-height: 1.3; overflow-wrap: normal }
th, td { padding: 4px 6px; border-bottom: 1px solid #e3e6ea; text-align: left; vertical-align: top }
th { border-color: #8c959f }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
tr { break-inside: avoid }
pre { padding: 10px; background: #f4f5f7; font-size: 0.8em; white-space: pre-wrap }
@media screen and (max-width: 640px) {
  thead { display: none }
  tr { display: flex; flex-wrap: wrap; gap: 0 1em; padding: 6px 0; border-bottom: 1px solid #e3e6ea }
  td { padding: 0; border: 0 }
  td.number::before { content: attr(data-heading) " "; color: #545d68 }
}
@media print {
  body { font-size: 10.5pt }
  main { max-width: none; padding: 0 }
  picture { flex-basis: 45% }
}
"""


def as_html(blocks: list[Block]) -> str:
    title = next(block.text for block in blocks if isinstance(block, Heading))
    return _PAGE.format(title=escape(title), style=_STYLE, body="\n".join(map(_element, blocks)))


def _element(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{_text(text)}</h{level}>"
        case Paragraph(text, is_small):
            return f"<p{_class('small', is_small)}>{_text(text)}</p>"
        case Items(texts, None, is_small):
            return f"<ul{_class('small', is_small)}>{''.join(f'<li>{_text(each)}</li>' for each in texts)}</ul>"
        case Items(texts, list(numbers)):
            items = (f'<li value="{number}">{_text(each)}</li>' for number, each in zip(numbers, texts, strict=True))
            return f"<ol>{''.join(items)}</ol>"
        case Table(headings, rows):
            head, body = _row("th", headings, block), "".join(_row("td", row, block) for row in rows)
            return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        case Pictures(scenes, caption):
            is_half = len(scenes) > 1 or scenes[0].get("box") is not None
            pictures = "".join(_picture(scene, height_of(scenes, _NARROW), is_half=is_half) for scene in scenes)
            beneath = f"<figcaption>{_text(caption)}</figcaption>"
            return f"<figure{_class('half', is_half)}><div>{pictures}</div>{beneath}</figure>"
    assert isinstance(block, Code)
    return f"<pre>{escape(block.text, quote=False)}</pre>"


def _text(text: str) -> str:
    """A name that runs right to left must not take the numbers after it along."""
    return RIGHT_TO_LEFT_RUN.sub(r"<bdi>\g<0></bdi>", escape(text, quote=False))


def _class(name: str, has_it: bool) -> str:
    return f' class="{name}"' * has_it


def _row(tag: str, texts: list[str], table: Table) -> str:
    """On a phone a row wraps, and each number has its heading before it."""
    cells = (
        f'<{tag}{_class("number", is_number)} data-heading="{escape(heading)}">{_text(text)}</{tag}>'
        for text, heading, is_number in zip(texts, table.headings, table.are_numbers, strict=True)
    )
    return f"<tr>{''.join(cells)}</tr>"


def _picture(scene: Scene, narrow_height: float, *, is_half: bool) -> str:
    narrow, alt = _image(scene, _NARROW, narrow_height), escape(scene.title)
    if is_half:
        return f'<picture><img alt="{alt}" src="{narrow}"></picture>'
    wide = _image(scene, _WIDE, height_of([scene], _WIDE))
    for_a_phone = f'<source media="screen and (max-width: 520px)" srcset="{narrow}">'
    return f'<picture>{for_a_phone}<img alt="{alt}" src="{wide}"></picture>'


def _image(scene: Scene, width: float, height: float) -> str:
    figure = compose([SceneRow([scene], height, [1])], figsize=(width / 72, height / 72), layout=Layout(title=""))
    lighten(figure)
    file = io.BytesIO()
    with overriding(FOR_FILES):
        figure.savefig(file, format="svg", dpi=DPI, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}"
