"""Take the text and the ruled lines of a page from PDFium, turned so that most of the text is upright."""

import ctypes
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hydrocost.reading import limits
from hydrocost.reading.documents.faults import Fault, is_legacy_font
from hydrocost.reading.documents.parts import Extent
from hydrocost.reading.documents.pdf.layout import Page, Phrase, Rule, join_justified
from hydrocost.reading.footnotes import raise_mark

Point = tuple[float, float]

# In font sizes: the gap that parts two words, and two cells with and without a typed space between them.
_WORD_GAP, _SPACED_CELL_GAP, _CELL_GAP = 0.17, 0.75, 0.48
_THICKEST_RULE, _SNAP = 3.5, 2.5  # points
_DEEPEST_FORM = 8
_MONOSPACED = re.compile("(?i)mono(?!type)|courier|consol")
_MARK = re.compile(r"[\w*†‡,()\[\]/]")


class _Style(NamedTuple):
    turns: int | None  # quarter turns anticlockwise; None for a slanted watermark
    size: float
    is_bold: bool
    is_monospaced: bool
    fault: Fault | None


class _Glyph(NamedTuple):
    text: str
    box: tuple[float, ...]  # left, bottom, right, top
    origin: Point
    style: _Style
    run: int  # tells the pieces of text that were drawn at one go
    is_spaced: bool  # after a space that the file itself holds


def read_page(page: pdfium.PdfPage) -> Page:
    objects = list(
        _list_objects(page.raw, raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject, pdfium.PdfMatrix())
    )
    glyphs = list(_list_glyphs(page))
    _add_dropped_text(glyphs, [item for item, matrix in objects if matrix is None])
    # Digits count for more, as it is the table that must be upright.
    counts = Counter(glyph.style.turns for glyph in glyphs for _ in range(5 if glyph.text.isdigit() else 1))
    turns = max(range(4), key=lambda turns: counts[turns])
    segments, pictured = [], 0.0
    for item, matrix in objects:
        if matrix is None:
            continue
        if raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_IMAGE:
            pictured += abs(matrix.a * matrix.d - matrix.b * matrix.c)
        elif glyphs:
            segments += [
                (_turn(start, turns), _turn(end, turns)) for start, end in _list_segments(item, matrix)
            ]
    horizontal = _merge_rules([Rule(y, *sorted((x, x2))) for (x, y), (x2, y2) in segments if abs(y - y2) < 1])
    vertical = _merge_rules([Rule(x, *sorted((y, y2))) for (x, y), (x2, y2) in segments if abs(x - x2) < 1])
    turned = [
        _stand_up(phrase, (turns - other) % 4)
        for other in ((turns + 1) % 4, (turns + 3) % 4)
        for phrase in _group_phrases(glyphs, other, [])
    ]
    area = page.get_width() * page.get_height()
    is_picture = pictured > 0.2 * area and len(glyphs) < 300
    box = page.get_bbox()
    top, bottom = sorted((_turn(box[:2], turns)[1], _turn(box[2:], turns)[1]))
    foot = bottom - (bottom - top) / 4
    return Page(_group_phrases(glyphs, turns, vertical), horizontal, vertical, turned, is_picture, foot)


def _turn(point: tuple[float, ...], turns: int) -> Point:
    x, y = point
    return ((x, -y), (y, x), (-x, y), (-y, -x))[turns]


def _stand_up(phrase: Phrase, turns: int) -> Phrase:
    """Shrink a turned phrase to the point where its middle lies on the upright page."""
    x, y = _turn(((phrase.left + phrase.right) / 2, -phrase.middle), turns)
    return Phrase(phrase.text, x, x, y + 0.3 * phrase.size, phrase.size, phrase.order, fault=phrase.fault)


def _read_style(text: Any, index: int, item: Any, height: float) -> _Style:
    matrix, name = raw.FS_MATRIX(), ctypes.create_string_buffer(256)
    raw.FPDFText_GetMatrix(text, index, matrix)
    raw.FPDFText_GetFontInfo(text, index, name, len(name), None)
    font = name.value.decode("latin-1")
    quarters = math.degrees(math.atan2(matrix.b, matrix.a)) / 90
    turns = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.05 else None
    size = abs(raw.FPDFText_GetFontSize(text, index)) * math.hypot(matrix.c, matrix.d)
    fault = Fault.LEGACY_FONT if is_legacy_font(font) else None
    if raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_INVISIBLE:
        fault = Fault.RECOGNISED
    # A font of drawn glyphs may have a scale of its own.
    return _Style(
        turns,
        size if size > height / 4 else height,
        "bold" in font.lower(),
        bool(_MONOSPACED.search(font)),
        fault,
    )


def _add_dropped_text(glyphs: list[_Glyph], texts: list[Any]) -> None:
    """Account for the pieces of text that PDFium gives no characters.

    A browser draws each space by itself, and a Devanagari syllable in pieces, with text for the first.
    """
    last = {glyph.run: place for place, glyph in enumerate(glyphs)}
    first = {glyph.run: place for place, glyph in reversed(list(enumerate(glyphs)))}
    bounds = [ctypes.c_float() for _ in range(4)]
    before, is_spaced = None, False
    for item in texts:
        run = ctypes.addressof(item.contents)
        if run in first:
            if is_spaced:
                glyphs[first[run]] = glyphs[first[run]]._replace(is_spaced=True)
            before, is_spaced = last[run], False
        elif before is not None and raw.FPDFPageObj_GetBounds(item, *bounds):
            left, bottom, right, top = (bound.value for bound in bounds)
            is_spaced, glyph = right - left < 0.01, glyphs[before]
            if (
                not is_spaced
                and not glyph.text.isascii()
                and math.dist((left, bottom), glyph.box[:2]) < 2 * glyph.style.size
            ):
                box = (*map(min, glyph.box[:2], (left, bottom)), *map(max, glyph.box[2:], (right, top)))
                glyphs[before] = glyph._replace(box=box)


def _list_glyphs(page: pdfium.PdfPage) -> Iterator[_Glyph]:
    text_page = page.get_textpage()
    text, count = text_page.raw, text_page.count_chars()
    limits.check("characters on one page", count, limits.MAX_PAGE_CHARACTERS, limits.COPY_THE_TABLE)
    box, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    styles: dict[int, _Style] = {}
    is_spaced = False
    for index in range(count):
        character = chr(min(raw.FPDFText_GetUnicode(text, index), 0x10FFFF))
        if character.isspace() and (character in " \r\n" or not raw.FPDFText_HasUnicodeMapError(text, index)):
            is_spaced = is_spaced or not raw.FPDFText_IsGenerated(text, index)
            continue
        item = raw.FPDFText_GetTextObject(text, index)
        if not item:
            continue
        raw.FPDFText_GetLooseCharBox(text, index, box)
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        run = ctypes.addressof(item.contents)
        if run not in styles:
            styles[run] = _read_style(text, index, item, max(box.top - box.bottom, 0.1))
        style = styles[run]
        if not character.isprintable() and raw.FPDFText_IsHyphen(text, index):
            character = "-"
        elif raw.FPDFText_HasUnicodeMapError(text, index) or unicodedata.category(character) in (
            "Cc",
            "Co",
            "Cn",
            "Cs",
        ):
            character, style = "\ufffd", style._replace(fault=style.fault or Fault.UNMAPPED)
        yield _Glyph(
            character, (box.left, box.bottom, box.right, box.top), (x.value, y.value), style, run, is_spaced
        )
        is_spaced = False
    text_page.close()


def _find_extent(glyph: _Glyph, turns: int) -> Extent:
    one, other = _turn(glyph.box[:2], turns)[0], _turn(glyph.box[2:], turns)[0]
    return min(one, other), max(one, other) + 0.01  # never empty, so that it overlaps its own column


def _measure_cell_gap(glyphs: list[_Glyph], turns: int) -> float:
    """Measure the widest gap within a cell, where no space is typed in it. TeX types none."""
    gaps = [
        gap
        for earlier, later in pairwise(glyphs)
        if earlier.text.islower() and later.text.isalpha() and not later.is_spaced
        if _WORD_GAP
        < (gap := (_find_extent(later, turns)[0] - _find_extent(earlier, turns)[1]) / later.style.size)
        < _CELL_GAP
    ]
    untyped = sorted(gaps)
    if sum(glyph.is_spaced for glyph in glyphs) > 2 * len(untyped):
        return _WORD_GAP
    return min(1.4 * untyped[len(untyped) // 4], _CELL_GAP) if untyped else _CELL_GAP


def _group_phrases(glyphs: list[_Glyph], turns: int, vertical: list[Rule]) -> list[Phrase]:
    own = [glyph for glyph in glyphs if glyph.style.turns == turns]
    cell_gap = _measure_cell_gap(own, turns)
    phrases: list[Phrase] = []
    run = 0
    for glyph in own:
        left, right = _find_extent(glyph, turns)
        size, is_bold, is_monospaced, fault = glyph.style[1:]
        new = Phrase(
            glyph.text, left, right, _turn(glyph.origin, turns)[1], size, len(phrases), is_bold, fault
        )
        widest = max(cell_gap, _CELL_GAP) if glyph.run == run else cell_gap
        if glyph.is_spaced or (is_monospaced and cell_gap > _WORD_GAP):
            widest = _SPACED_CELL_GAP
        is_one_run = glyph.run == run and (glyph.is_spaced or left - phrases[-1].right < _WORD_GAP * size)
        if not phrases or not _extend(
            phrases[-1], new, glyph.is_spaced, widest, [] if is_one_run else vertical
        ):
            phrases.append(new)
        run = glyph.run
    return join_justified(phrases)


def _extend(phrase: Phrase, glyph: Phrase, is_spaced: bool, widest: float, vertical: list[Rule]) -> bool:
    """Add a glyph to the phrase before it, if it belongs there. A footnote mark is written raised."""
    size = max(phrase.size, glyph.size)
    gap, rise = (glyph.left - phrase.right) / size, (phrase.baseline - glyph.baseline) / size
    is_combining = unicodedata.category(glyph.text) in ("Mn", "Mc") and abs(gap) < 3 and abs(rise) < 1
    is_smaller = glyph.size < 0.88 * phrase.size
    is_mark = 0.12 < rise < 0.7 and (is_smaller or abs(gap) < 0.1) and bool(_MARK.match(glyph.text))
    if not is_combining:
        # The letters of a ligature share one box.
        overhang = (
            -3
            if (glyph.text.isalpha() and phrase.right >= glyph.right - 0.1) or not glyph.text.isascii()
            else -0.5
        )
        if not overhang < gap <= (max(widest, 0.35) if is_mark else widest):
            return False
        if any(
            phrase.right - 1 < rule.at < glyph.left + 1 and rule.start < phrase.middle < rule.end
            for rule in vertical
        ):
            return False
        if -0.7 < rise < -0.12 and phrase.size < 0.88 * glyph.size and len(phrase.text) <= 3:
            phrase.text, phrase.baseline, phrase.size = raise_mark(phrase.text), glyph.baseline, glyph.size
        elif abs(rise) > 0.3 and not is_mark:
            return False
    if is_mark and not is_combining:
        phrase.text += raise_mark(glyph.text)
    else:
        # Spaces in Devanagari come from another font, and PDFium may put them after the wrong letter.
        is_spaced = is_spaced and (gap > 0.05 or not "\u0900" <= glyph.text <= "\u097f")
        phrase.text += " " * (is_spaced or (gap > _WORD_GAP and not is_combining)) + glyph.text
    phrase.right, phrase.fault = max(phrase.right, glyph.right), phrase.fault or glyph.fault
    return True


def _list_objects(
    holder: Any, count: Any, get: Any, outer: pdfium.PdfMatrix, depth: int = 0
) -> Iterator[tuple[Any, pdfium.PdfMatrix | None]]:
    """List the objects of a page and of the forms in it. All but text come with their place on the page."""
    own = raw.FS_MATRIX()
    for index in range(count(holder)):
        item = get(holder, index)
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            yield item, None
            continue
        if not raw.FPDFPageObj_GetMatrix(item, own):
            continue
        matrix = pdfium.PdfMatrix.from_raw(own).multiply(outer)
        if kind != raw.FPDF_PAGEOBJ_FORM:
            yield item, matrix
        elif depth < _DEEPEST_FORM:
            yield from _list_objects(
                item, raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, matrix, depth + 1
            )


def _list_segments(path: Any, matrix: pdfium.PdfMatrix) -> Iterator[tuple[Point, Point]]:
    """List a path's straight strokes. Many programs draw a line as a thin filled shape."""
    fill, stroke, x, y = ctypes.c_int(), ctypes.c_int(), ctypes.c_float(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(path, fill, stroke)
    shapes: list[list[Point]] = []
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if not shapes or raw.FPDFPathSegment_GetType(segment) != raw.FPDF_SEGMENT_LINETO:
            shapes.append([])
        shapes[-1].append(matrix.on_point(x.value, y.value))
    for shape in shapes:
        if stroke.value:
            yield from pairwise(shape)
        elif fill.value:
            (left, right), (low, high) = ((min(axis), max(axis)) for axis in zip(*shape, strict=True))
            if high - low <= min(_THICKEST_RULE, right - left):
                yield (left, (low + high) / 2), (right, (low + high) / 2)
            elif right - left <= _THICKEST_RULE:
                yield ((left + right) / 2, low), ((left + right) / 2, high)


def _merge_rules(pieces: list[Rule]) -> list[Rule]:
    """Make one rule of dashes, of doubled lines and of the borders of neighbouring cells."""
    levels: list[list[Rule]] = []
    for piece in sorted(pieces):
        if levels and piece.at - levels[-1][0].at <= _SNAP + 1:
            levels[-1].append(piece)
        else:
            levels.append([piece])
    rules: list[Rule] = []
    for level in levels:
        at = (level[0].at + level[-1].at) / 2
        for _, start, end in sorted(level, key=lambda piece: piece.start):
            if rules and rules[-1].at == at and start <= rules[-1].end + _SNAP + 1:
                rules[-1] = rules[-1]._replace(end=max(end, rules[-1].end))
            else:
                rules.append(Rule(at, start, end))
    return [rule for rule in rules if rule.end - rule.start > 2 * _SNAP]
