"""A timetable as one web page that needs no network."""

from utp.formats.format import Format
from utp.formats.page.document import page_text

FORMAT = Format(write_timetable=page_text)
